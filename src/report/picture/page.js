// The controls of a saved page: hiding relations, stepping through frames, and full size.

/**
 * @param {ParentNode} parent
 * @param {string} query
 * @returns {HTMLElement[]}
 */
function all(parent, query) {
  return [.../** @type {NodeListOf<HTMLElement>} */ (parent.querySelectorAll(query))];
}

for (const section of all(document, "section")) {
  const inputs = [...section.querySelectorAll("input")];
  for (const box of inputs.filter((input) => input.type === "checkbox")) {
    box.addEventListener("change", () => {
      for (const part of all(section, `[data-relation="${box.value}"]`)) {
        part.classList.toggle("off", !box.checked);
      }
    });
  }

  const slider = inputs.find((input) => input.type === "range");
  if (!slider) continue;
  const frames = all(section, ".frame");
  const [back, on] = section.querySelectorAll("button");
  const last = frames.length - 1;
  const afterLast = Number(section.dataset.loop ?? last);
  let current = 0;
  const show = (/** @type {number} */ next) => {
    frames[current].hidden = true;
    current = next > last ? afterLast : Math.max(next, 0);
    frames[current].hidden = false;
    slider.valueAsNumber = current;
    back.disabled = current === 0;
    on.disabled = current === last && afterLast === last;
  };
  back.addEventListener("click", () => show(current - 1));
  on.addEventListener("click", () => show(current + 1));
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  // The arrow keys step the section that was used last, or else the first that has steps.
  document.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const used = event.target instanceof Element ? event.target.closest("section") : null;
    const active = used ?? all(document, ".slider")[0].closest("section");
    if (step && !event.altKey && active === section) {
      event.preventDefault();
      show(current + step);
    }
  });
  show(0);
}

// A picture that was shrunk to fit opens to its full size where it is clicked.
for (const canvas of all(document, ".canvas")) {
  const [picture] = canvas.children;
  canvas.addEventListener("pointerenter", () => {
    canvas.classList.toggle("shrunk", Number(picture.getAttribute("width")) > canvas.clientWidth + 1);
  });
  canvas.addEventListener("click", (event) => {
    const before = picture.getBoundingClientRect();
    canvas.classList.toggle("whole");
    const after = picture.getBoundingClientRect();
    canvas.scrollLeft += (event.clientX - before.left) * after.width / before.width + after.left - event.clientX;
    canvas.scrollTop += (event.clientY - before.top) * after.height / before.height + after.top - event.clientY;
  });
}
