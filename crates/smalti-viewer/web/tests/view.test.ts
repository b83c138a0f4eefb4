// `smalti view`, in Chromium.

import assert from "node:assert/strict";
import { once } from "node:events";
import { copyFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";

import { type Bench, type Picture, ROOT, downloaded, pixel, readPicture } from "./harness";
import { type Box, ROW, cubes } from "./models";
import { scenario } from "./scenario";
import { Viewer } from "./viewer";

const [RED, GREEN, BLUE] = ["255,0,0,255", "0,255,0,255", "0,0,255,255"];
/** From the front, the row takes 90% of the width: a unit is 18% of it. */
const FLAT = ["--view", "front", "--orthographic", "--shading", "unlit", "--background", "white"];
const UNIT = 0.18;

function openRow(bench: Bench, words: string[] = [], boxes: Box[] = ROW): Promise<Viewer> {
  writeFileSync(bench.path("row.gltf"), cubes(boxes));
  return Viewer.open(bench, ["row.gltf", ...FLAT, ...words]);
}

/** The runs of each pure colour along the middle row, with their ends in pixels. */
function runs(picture: Picture): [string, number, number][] {
  const found: [string, number, number][] = [];
  for (let x = 0; x < picture.width; x++) {
    const color = pixel(picture, x, picture.height / 2).join();
    const last = found.at(-1);
    if (last?.[0] === color) last[2] = x + 1;
    else if ([RED, GREEN, BLUE].includes(color)) found.push([color, x, x + 1]);
  }
  return found;
}

async function colors(viewer: Viewer): Promise<string[]> {
  return runs(await viewer.picture()).map(([color]) => color);
}

async function assertRun(viewer: Viewer, color: string, from: number, to: number): Promise<void> {
  const run = runs(await viewer.picture()).find(([other]) => other === color);
  assert(run && Math.abs(run[1] - from) < 2.5 && Math.abs(run[2] - to) < 2.5, `${run} is not from ${from} to ${to}`);
}

function assertSame(actual: Picture, expected: Picture, what: string): void {
  assert.deepEqual([actual.width, actual.height], [expected.width, expected.height], what);
  assert(actual.data.equals(expected.data), `the pixels differ: ${what}`);
}

scenario("the mouse and the keyboard orbit, pan, zoom and fit", async (bench) => {
  const viewer = await openRow(bench);
  const { mouse } = viewer.page;
  const first = await viewer.picture();
  const centre = await viewer.place([0.5, 0.5]);
  const middle = first.width / 2;
  const unit = first.width * UNIT;
  assert.deepEqual(await colors(viewer), [RED, GREEN, BLUE]);

  await viewer.drag(centre, [30, 0], "right");
  await assertRun(viewer, GREEN, middle + 30 - unit / 2, middle + 30 + unit / 2);
  // The wheel turns over the green cube's right edge, which must stay. So near, the eye would be inside the cube.
  await viewer.press("f");
  await mouse.move(centre[0] + unit / 2, centre[1]);
  await viewer.redrawn(() => mouse.wheel(0, -Math.log(1.5) / 0.0015));
  await assertRun(viewer, GREEN, middle - unit, middle + unit / 2);
  await viewer.press("f", ...Array<string>(16).fill("+"));
  await assertRun(viewer, GREEN, 0, first.width);
  await viewer.press("f");
  assertSame(await viewer.picture(), first, "fitted again");

  // Dragging to the left shows the right side; half a turn shows the back.
  await viewer.drag(centre, [-Math.round(90 / 0.35), 0]);
  assert.deepEqual(await colors(viewer), [BLUE]);
  await viewer.press(...Array<string>(6).fill("ArrowLeft"));
  assert.deepEqual(await colors(viewer), [BLUE, GREEN, RED]);
  await viewer.press("3");
  assert.deepEqual(await colors(viewer), [RED]);

  await viewer.press("1");
  await mouse.dblclick(centre[0] + 2 * unit, centre[1]);
  await viewer.page.locator("select.views", { has: viewer.page.locator("option[hidden]:checked") }).waitFor();
  await viewer.press("Escape");
  await assertRun(viewer, BLUE, middle - unit / 2, middle + unit / 2);
});

scenario("frames of states that have passed are dropped, and a moving picture is coarser", async (bench) => {
  const viewer = await openRow(bench);
  const requests: { moving?: object }[] = [];
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await viewer.page.route("**/api/v1/frame", async (route) => {
    requests.push(route.request().postDataJSON() as { moving?: object });
    await held;
    await route.continue();
  });
  for (let drags = 0; drags < 5; drags++) await viewer.drag(await viewer.place([0.5, 0.5]), [10, 8]);
  release();
  const picture = await viewer.picture();
  assert.equal(requests.length, 2);
  assert.equal(requests[1]?.moving, undefined);
  assertSame(picture, await viewer.reproduced(), "at rest");

  // However quick the machine, this makes every frame too slow.
  await viewer.page.route("**/api/v1/frame", (route) => void setTimeout(() => void route.continue(), 150));
  const [x, y] = await viewer.place([0.5, 0.5]);
  await viewer.canvas.evaluate((canvas: HTMLCanvasElement) => {
    const note = () => canvas.width < canvas.clientWidth && canvas.classList.add("was-coarse");
    new MutationObserver(note).observe(canvas, { attributeFilter: ["width"] });
  });
  await viewer.page.mouse.move(x, y);
  await viewer.page.mouse.down();
  for (let step = 0; !(await viewer.page.locator(".was-coarse").count()); step++) {
    assert(step < 5000, "no picture was smaller");
    await viewer.page.mouse.move(x + 10 + (step % 50), y);
  }
  await viewer.page.mouse.up();
  assertSame(await viewer.picture(), await viewer.reproduced(), "at rest again");
});

scenario("a large model is simplified while it moves, and whole at rest", async (bench) => {
  const words = [join(ROOT, "assets/gearbox.glb"), "--copies=3", "--size=160", "--background=white", "--samples=1"];
  const viewer = await Viewer.open(bench, words);
  const { page } = viewer;
  await page.route("**/api/v1/frame", (route) => void setTimeout(() => void route.continue(), 150));
  await page.locator("body > footer").evaluate((footer) => {
    const note = () => footer.textContent.includes("simplified") && footer.classList.add("was-simplified");
    new MutationObserver(note).observe(footer, { childList: true });
  });
  for (let step = 0; !(await page.locator(".was-simplified").count()); step++) {
    assert(step < 2000, "no picture was simplified");
    await viewer.drag(await viewer.place([0.5, 0.5]), [30, 0]);
  }
  assertSame(await viewer.picture(), await viewer.reproduced(), "at rest");
});

scenario("the panel has render's options, and they change the picture and the numbers", async (bench) => {
  const viewer = await openRow(bench);
  const { page } = viewer;
  const help = bench.run("render", "--help").split(/^(?=\w+:$)/m);
  const declared = help.filter((part) => /^(Picture|Measuring|Meshlets):/.test(part)).join("");
  const names = [...declared.matchAll(/^ {6}--([\w-]+)( <FILE>)?/gm)].flatMap(([, name, file]) => (file ? [] : [name]));
  const offered = await page.locator("[data-option]").evaluateAll((rows) => rows.map((row) => row.dataset.option));
  assert(names.length > 30);
  const framing = ["up", "fov", "orthographic", "fit", "margin", "plate"];
  assert.deepEqual(offered.sort(), [...names.filter((name) => name !== "stats"), ...framing].sort());

  await viewer.set("color", "#00ff00");
  await viewer.set("background", "#102030");
  assert.deepEqual(await colors(viewer), [GREEN]);
  assert.deepEqual(pixel(await viewer.picture(), 0, 0), [16, 32, 48, 255]);

  const good = await viewer.picture();
  for (const [name, value, cause] of [
    ["exposure", "99", "the exposure is 99"],
    ["size", "16384", "over the limit"],
    ["copies", "many", "invalid value 'many'"],
  ] as const) {
    await viewer.set(name, value);
    await page.locator(".toast.error", { hasText: cause }).waitFor();
    assert.equal(await page.locator(`[data-option="${name}"]`).getByRole("textbox").inputValue(), "");
    assertSame(await viewer.picture(), good, `after a bad ${name}`);
  }

  await viewer.set("copies", "4");
  await viewer.set("no-backface-culling", false);
  await page.getByRole("tab", { name: "Statistics" }).click();
  await viewer.settled();
  await page.getByText("144 triangles · 12 parts").waitFor();
  const command = await viewer.command();
  assert.match(command, /--no-backface-culling/);
  const table = bench.run(...command.replaceAll("'", "").split(" ").slice(1), "--stats");
  const counters = [...table.matchAll(/^((?:\w+ )+) +(\d+)$/gm)];
  assert(counters.length > 20);
  for (const [, name = "", value] of counters) {
    const shown = await page.locator(`[data-counter="${name.trim().replaceAll(" ", "_")}"]`).textContent();
    assert.equal(shown?.replaceAll(",", ""), value, name);
  }
});

scenario("a part is picked, hidden and isolated", async (bench) => {
  const viewer = await openRow(bench);
  const { page } = viewer;
  const card = page.getByRole("region", { name: "Chosen part" });
  await viewer.choose([0.5 + 2 * UNIT, 0.5]);
  assert.equal(await card.getByRole("heading").textContent(), "blue");
  const [id, primitives, point = ""] = await card.locator("dd").allTextContents();
  assert.deepEqual([id, primitives], ["3", "12"]);
  assert(Math.hypot(...point.split(",").map((text, axis) => Number(text) - ([2, 0, 0.5][axis] ?? 0))) < 0.02, point);
  assert.deepEqual(await colors(viewer), [RED, GREEN], "the highlight tints it");

  await card.getByRole("button", { name: "Hide" }).click();
  const picture = await viewer.picture();
  assert.deepEqual(pixel(picture, picture.width * (0.5 + 2 * UNIT), picture.height / 2), [255, 255, 255, 255]);
  assert.match(await viewer.command(), /--hide blue/);
  await viewer.choose([0.5 - 2 * UNIT, 0.5]);
  await viewer.press("i");
  assert.deepEqual(await colors(viewer), [RED]);
  assert.match(await viewer.command(), /--isolate red/);

  await page.getByRole("tab", { name: "Parts" }).click();
  await page.getByRole("button", { name: "Hide red" }).click();
  await page.getByText("Every part is hidden").waitFor();
  await page.getByLabel("Find parts").fill("EE");
  await page.getByRole("button", { name: "Show", exact: true }).click();
  await viewer.press("f");
  assert.deepEqual(await colors(viewer), [GREEN]);
  await page.getByRole("button", { name: "Show 2 hidden parts" }).click();
  assert.deepEqual(await colors(viewer), [RED, GREEN, BLUE]);
});

scenario("a section plane follows its handle", async (bench) => {
  const viewer = await openRow(bench);
  await viewer.set("clip-x", true);
  const { width } = await viewer.picture();
  await assertRun(viewer, GREEN, width * (0.5 - UNIT / 2), width / 2);
  await viewer.drag(await viewer.place([0.5, 0.5]), [Math.round(2 * UNIT * width), 0]);
  await assertRun(viewer, BLUE, width * (0.5 + 1.5 * UNIT), width * (0.5 + 2 * UNIT));
  await viewer.page.getByRole("button", { name: "Keep the other side along X" }).click();
  await assertRun(viewer, BLUE, width * (0.5 + 2 * UNIT), width * (0.5 + 2.5 * UNIT));
  assert.deepEqual(await colors(viewer), [BLUE]);
});

scenario("the copied command draws the page's pixels, and the saved picture has them", async (bench) => {
  const name = "Ann's gear box.glb";
  copyFileSync(join(ROOT, "assets/gearbox.glb"), bench.path(name));
  writeFileSync(bench.path("look.toml"), 'edges = true\nbackground = "#dde"\nsize = [240, 160]\nthreads = 2\n');
  const viewer = await Viewer.open(bench, [name, "--config", "look.toml"]);
  const seen = new Set<string>();
  const compare = async (what: string) => {
    const picture = await viewer.picture();
    assertSame(picture, await viewer.reproduced(), what);
    assert(seen.size < seen.add(picture.data.toString("latin1")).size, `nothing changed: ${what}`);
  };
  await compare("at the start");
  await viewer.set("edges", false);
  await viewer.set("ground-shadow", true);
  await viewer.drag(await viewer.place([0.5, 0.5]), [70, 25]);
  await viewer.choose([0.5, 0.5]);
  await viewer.press("h", "x");
  await compare("turned, cut, and with a part hidden");
  await viewer.press("o", "x", "+", "+", "+", "+", "+", "+", "+");
  await compare("close, with parallel rays");
  await viewer.press("0");
  await viewer.set("ground-shadow", false);
  await viewer.set("lod-error", "3");
  await viewer.set("color-meshlets", true);
  await viewer.set("copies", "2");
  await viewer.set("up", "-z");
  await compare("simplified copies");

  await viewer.set("background", "");
  const saved = await downloaded(viewer.page, () => viewer.press("s"));
  assert.equal(saved.name, "Ann's gear box.png");
  assertSame(readPicture(saved.path), await viewer.reproduced(), "saved, on nothing");
});

scenario("the file's camera is shown as it is, and the view moves on from it", async (bench) => {
  const viewer = await openRow(bench);
  await viewer.page.getByLabel("View", { exact: true }).selectOption({ label: "Rolled" });
  assert.deepEqual(await colors(viewer), [GREEN]);
  assertSame(await viewer.picture(), await viewer.reproduced(), "the file's camera");
  await viewer.press("-");
  assert.deepEqual(await colors(viewer), [RED, GREEN, BLUE]);
  assert.match(await viewer.command(), /--eye 0,0,17.5 --target 0,0,0 --fov 40.107 /);
});

scenario("a changed file is shown, and a broken one leaves the last good model", async (bench) => {
  const viewer = await openRow(bench, ["--hide", "green"]);
  const [red, green, blue] = ROW;
  assert.deepEqual(await colors(viewer), [RED, BLUE]);
  const swapped = [green, { ...blue, at: red.at }, { ...red, at: blue.at }];
  await viewer.redrawn(() => writeFileSync(bench.path("row.gltf"), cubes(swapped) + "\n"));
  assert.deepEqual(await colors(viewer), [BLUE, RED], "green stays hidden, though it is now the first");

  writeFileSync(bench.path("row.gltf"), '{"asset":');
  await viewer.page.getByRole("alert").getByText("row.gltf").waitFor();
  await viewer.press("2");
  assert.deepEqual(await colors(viewer), [RED, BLUE]);
  await viewer.redrawn(() => writeFileSync(bench.path("row.gltf"), cubes(ROW)));
  assert.deepEqual(await colors(viewer), [BLUE, RED]);
  await viewer.page.getByRole("alert").waitFor({ state: "hidden" });
});

scenario("a changed material library is shown, and a server that has gone is reported", async (bench) => {
  writeFileSync(bench.path("flag.obj"), "mtllib flag.mtl\nusemtl a\nv 0 0 0\nv 2 0 0\nv 1 1 0\nf 1 2 3\n");
  writeFileSync(bench.path("flag.mtl"), "newmtl a\nKd 1 0 0\n");
  const { url, server } = await bench.serve("view", "flag.obj", ...FLAT);
  const viewer = new Viewer(bench, await bench.open(url));
  await viewer.redrawn(() => writeFileSync(bench.path("flag.mtl"), "newmtl a\nKd 0 0 1.0\n"));
  assert.deepEqual(await colors(viewer), [BLUE]);
  server.kill();
  await viewer.page.getByRole("alert").getByText("Smalti does not answer").waitFor();
});

scenario("names that look like HTML or shell stay text", async (bench) => {
  const name = `<img src=x onerror="document.title='oops'"> $(echo) <b>bold</b>`;
  const [red, green, blue] = ROW;
  writeFileSync(bench.path("<i>.gltf"), cubes([red, { ...green, name }, { ...blue, name: "line\nbreak" }]));
  const viewer = await Viewer.open(bench, ["<i>.gltf", ...FLAT]);
  const { page } = viewer;
  await page.getByRole("tab", { name: "Parts" }).click();
  await viewer.choose([0.5, 0.5]);
  assert.deepEqual(await page.getByRole("heading").allTextContents(), ["<i>.gltf", name]);
  assert.equal(await page.getByRole("option", { selected: true }).last().textContent(), name);
  assert.equal(await page.locator("main img, main b:not([class]), i").count(), 0);
  assert.equal(await page.title(), "<i>.gltf – Smalti");
  await viewer.press("h");
  assertSame(await viewer.picture(), await viewer.reproduced(), "hidden by name");
  await viewer.press("a");
  await viewer.choose([0.5 + 2 * UNIT, 0.5]);
  await viewer.press("h");
  assert.match(await viewer.command(), /--hide id:3$/);
});

scenario("a wrong token, host or origin is refused, and so is an option that names a file", async (bench) => {
  const { page } = await openRow(bench);
  const url = new URL(page.url());
  const status = async (headers: Record<string, string>) => {
    const [answer] = (await once(get(url, { headers, agent: false }), "response")) as [{ statusCode: number }];
    return answer.statusCode;
  };
  assert.deepEqual(
    [await status({}), await status({ host: "other.test" }), await status({ origin: "http://other.test" })],
    [200, 403, 403],
  );
  for (const name of ["environment", "config", "cameras", "output", "root"]) {
    const answer = await page.request.post(`${url.href}api/v1/model`, { data: { options: { [name]: "row.gltf" } } });
    assert.deepEqual([answer.status(), await answer.text()], [400, `the page cannot set \`${name}\``]);
  }
  assert.equal((await page.goto(`${url.origin}/${"0".repeat(32)}/`))?.status(), 403);
  await page.getByText("The token is wrong or missing").waitFor();
});

scenario("the page follows the system's theme until the user chooses, and has help", async (bench) => {
  const { page } = await openRow(bench);
  const isDark = async () => {
    const color = await page.locator(".bar").evaluate((bar) => getComputedStyle(bar).backgroundColor);
    return Number(/\d+/.exec(color)) < 128;
  };
  assert(!(await isDark()));
  await page.emulateMedia({ colorScheme: "dark" });
  assert(await isDark());
  await page.keyboard.press("t");
  await page.reload();
  await page.locator("canvas").waitFor();
  assert(!(await isDark()));
  await page.keyboard.press("?");
  await page.getByRole("dialog").getByText("Isolate the part").waitFor();
});
