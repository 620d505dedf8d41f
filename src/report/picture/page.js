for (const section of document.querySelectorAll("section")) {
  for (const box of section.querySelectorAll("input[type=checkbox]")) {
    box.addEventListener("change", () => {
      for (const part of section.querySelectorAll(`[data-relation="${box.value}"]`)) {
        part.classList.toggle("off", !box.checked);
      }
    });
  }

  const slider = section.querySelector(".slider");
  if (!slider) continue;
  const frames = section.querySelectorAll(".frame");
  const back = section.querySelector(".back");
  const on = section.querySelector(".on");
  const last = frames.length - 1;
  const afterLast = Number(section.dataset.loop ?? last);
  let current = 0;
  const show = (next) => {
    frames[current].hidden = true;
    current = next > last ? afterLast : Math.max(next, 0);
    frames[current].hidden = false;
    slider.value = current;
    back.disabled = current === 0;
    on.disabled = current === last && afterLast === last;
  };
  back.addEventListener("click", () => show(current - 1));
  on.addEventListener("click", () => show(current + 1));
  slider.addEventListener("input", () => show(Number(slider.value)));
  // The arrow keys step the section that was used last, or else the first that has steps.
  document.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const active = event.target.closest?.("section") ?? document.querySelector(".slider").closest("section");
    if (step && !event.altKey && active === section) {
      event.preventDefault();
      show(current + step);
    }
  });
  show(0);
}

// A picture that was shrunk to fit opens to its full size where it is clicked.
for (const canvas of document.querySelectorAll(".canvas")) {
  const picture = canvas.querySelector("svg");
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
