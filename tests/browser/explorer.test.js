// The explorer's page, driven as a user would.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { REMO, explore, launch, spec } from "./support.js";

const browser = await launch();
after(() => browser.close());

const LAMPS = `open util/ordering[Time]
sig Time {}
abstract sig Lamp { feeds: lone Lamp, on: set Time }
one sig A, B, C extends Lamp {}
fact { feeds = A->B + B->C and on = A->first + B->first.next + C->last }
run {} for 3`;

test("verdicts, the failing part and the core are shown, and a save runs again", async (t) => {
  const text = "type A = 2\nset S : A\naxiom few: lone S\nproperty fits: S != A\nproperty p: lone S && no S\n";
  const { page, folder, shows } = await explore(t, browser, { "s.remo": text });
  await shows("#rows .verdict", ["holds", "fails", "found"]);
  await shows("mark.failing", ["no S"]);
  await page.click("#rows li:first-child .choose");
  await shows(".row:has(mark.core)", ["axiom few: lone S "]);
  writeFileSync(join(folder, "s.remo"), text.replace("few: lone S", "few: /* 😀 */ lone T"));
  await shows("mark.error", ["T"]);
  await shows("#rows li", 0);
  writeFileSync(join(folder, "s.remo"), text.replace("few: lone S", "few: some S"));
  await shows("#rows .verdict", ["fails", "fails", "found"]);
  await shows("#rows .chosen .choose", ["failsfitsA = 2"]);
});

test("a warning is marked, and the models run out without a repeat", async (t) => {
  const text = "sig A { f: A }\nsig B {}\nrun { no B and no B.f } for exactly 2 A, 1 B";
  const { page, texts, shows } = await explore(t, browser, { "s.als": text });
  await shows("#problems .warning", 1);
  await shows("#position", ["1 of 1+"]);
  await shows("mark.warning", 1);
  const first = await texts(".arrow title");
  for (const position of ["2 of 2+", "3 of 3+", "3 of 3"]) {
    await page.click("#next");
    await shows("#position", [position]);
  }
  assert(await page.isDisabled("#next"));
  for (const position of ["2 of 3", "1 of 3"]) {
    await page.click("#previous");
    await shows("#position", [position]);
  }
  assert.deepEqual(await texts(".arrow title"), first);
});

test("a question without an end shows its progress, and can be stopped", async (t) => {
  const theorem = "formulas(assumptions). (x*y)*z = x*(y*z). end_of_list.\n" +
    "formulas(goals). ((x*y)*z)*u = x*(y*(z*u)). end_of_list.";
  const { page, shows } = await explore(t, browser, { "t.in": theorem });
  await page.waitForSelector("#progress:has-text('solving')");
  await shows("#rows .verdict", ["running", "found"]);
  await page.click("#stop");
  await shows("#rows .verdict", ["unknown", "found"]);
});

test("time is projected, a value lights up at each step, and the view can be changed", async (t) => {
  const { page, shows, evaluate } = await explore(t, browser, { "lamps.als": LAMPS });
  await shows(".step", ["Time$0", "Time$1", "Time$2"]);
  await evaluate("on");
  await shows(".node.lit > text", ["A$0"]);
  await page.keyboard.press("ArrowRight");
  await shows(".node.lit > text", ["B$0"]);
  await shows("#changes", ["on + B$0 − A$0"]);
  await evaluate("^feeds");
  await shows(".arrow.lit", 2);
  await shows(".overlay", 1);
  await evaluate("fedes");
  await shows("output.wrong", 1);
  await page.press("#term", "ArrowUp");
  await page.press("#term", "ArrowUp");
  assert.equal(await page.inputValue("#term"), "^feeds");
  await page.getByLabel("show feeds as").selectOption("attribute");
  await shows(".line text:has-text('feeds')", ["feeds: B$0", "feeds: C$0"]);
  await page.getByLabel("show C", { exact: true }).uncheck();
  await shows(".node > text", ["A$0", "B$0"]);
  await page.getByLabel("project over Time").uncheck();
  await shows(".step", 0);
});

test("the drawing zooms and pans, and a dragged node takes its arrows along", async (t) => {
  const { page, shows } = await explore(t, browser, { "lamps.als": LAMPS });
  await shows(".node", 3);
  const box = (query) => page.locator(query).first().boundingBox();
  const drag = async (x, y, by) => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x, y + by);
    await page.mouse.up();
  };
  const [home, arrow, board] = [await box(".node .body"), await box(".arrow"), await box("#canvas")];
  await drag(home.x + home.width / 2, home.y + 8, 120);
  assert((await box(".arrow")).height > arrow.height + 40);
  await page.keyboard.press("ArrowRight");
  assert.equal(Math.round((await box(".node .body")).y - home.y), 120);
  await drag(board.x + 20, board.y + 80, -50);
  assert.equal(Math.round((await box(".node .body")).y - home.y), 70);
  await page.click("#larger");
  assert((await box(".node .body")).width > 1.25 * home.width);
  await page.click("#fit");
  assert.equal(Math.round((await box(".node .body")).width), Math.round(home.width));
});

test("a trace forks, and takes another first state and another configuration", async (t) => {
  const text = "some sig A {}\nvar sig S in A {}\nfact { always S in S' }\nrun { no S or one A } for 2";
  const { page, texts, shows, evaluate } = await explore(t, browser, { "s.als": text });
  await shows(".step", ["state 0"]);
  const atoms = (await texts(".node")).length;
  await page.click("#configuration");
  await shows(".node", 3 - atoms);
  await page.click("#configuration");
  await shows("#message", ["There is no other configuration."]);
  if (atoms === 2) await page.click("#previous");
  await shows(".node", 2);
  await page.click("#first");
  await shows("#message", ["This configuration has no other first state."]);
  await page.click("#fork");
  await shows(".step[aria-pressed=true]", ["state 1"]);
  await evaluate("some S");
  await shows("output", ["true"]);
  await page.keyboard.press("ArrowLeft");
  await shows("output", ["false"]);
});

test("a theme is read, and what is saved is what the command line writes", async (t) => {
  const theme = `<alloy><view><projection><type name="Time"/></projection>
    <node color="Yellow" label="lit"><set name="on" type="Lamp"/></node></view></alloy>`;
  const { folder, shows, save } = await explore(t, browser, { "lamps.als": LAMPS, "lamps.thm": theme });
  await shows(".line text", ["lit"]);
  for (const form of ["svg", "html"]) {
    spawnSync(REMO, ["check", "lamps.als", "-o", `p.${form}`], { cwd: folder });
    assert.equal(await save(form), readFileSync(join(folder, `p.${form}`), "utf8"));
  }
  assert.equal(JSON.parse(await save("json")).model.relations.feeds.length, 2);
  assert.match(await save("xml"), /<field label="feeds"/);
  assert.match(await save("shown"), /^<svg.*A\$0/s);
});

test("an operation is a table whose cells light up", async (t) => {
  const { shows, evaluate } = await explore(t, browser, { "g.remo": spec("groups.remo") });
  await shows(".cell", 49);
  await evaluate("times");
  await shows(".cell.lit", 36);
});

test("a large graph is drawn around its witness, at its coordinates, and names stay text", async (t) => {
  const name = (at) => (at === 210 ? "<img src=x>&lt;" : `v${at}`);
  const vertices = Array.from({ length: 400 }, (_, at) => `${name(at)},${at % 20},${Math.floor(at / 20)},${+(at === 210)}`);
  const roads = vertices.flatMap((_, at) => (at ? [`${name(at % 20 ? at - 1 : at - 20)},${name(at)}`] : []));
  const files = {
    "s.remo": "// <b>bold</b>\ngraph\nset S : V\n",
    "roads.csv": ["source,target", ...roads].join("\n"),
    "places.csv": ["id,x,y,chosen", ...vertices].join("\n"),
  };
  const options = ["--graph", "roads.csv", "--vertices", "places.csv", "--fill", "S=chosen"];
  const { page, shows, evaluate } = await explore(t, browser, files, ...options);
  await shows(".node", 11);
  await evaluate("S");
  await shows("output", [name(210)]);
  await shows(".node.lit text", [name(210)]);
  await page.getByLabel("whole graph", { exact: true }).check();
  await shows(".node", 400);
  const dot = (at) => page.locator(`.node[data-tuples="${at}"] circle`).boundingBox();
  const [origin, east] = [await dot(0), await dot(19)];
  assert(Math.abs(origin.y - east.y) < 1 && east.x > origin.x + 200);
  await page.click("#tabulate");
  await shows("#tables td:has-text('<img src=x>&lt;') >> nth=0", [name(210)]);
  await shows("img, #source b", 0);
});
