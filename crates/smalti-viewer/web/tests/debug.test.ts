// `smalti debug`, in Chromium. The frame in WGSL is that of `smalti-capture/tests/captures/layers.rs`, which cargo's
// test of the browser saves beside the binary.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import type { Locator, Page } from "playwright-core";

import { type Bench, type Picture, ROOT, SMALTI, canvasPicture, downloaded, pixel, readPicture } from "./harness";
import { ROW, cubes } from "./models";
import { scenario } from "./scenario";
import { Viewer } from "./viewer";

const LAYERS = join(SMALTI, "../../tmp/layers.smalticap");
const SOURCE = readFileSync(join(ROOT, "crates/smalti-capture/tests/captures/layers.wgsl"), "utf8");
const GLASS = '<img src=x onerror="document.title=1"> `glass`';
const [BLACK, RED, GREEN, BLUE] = ["0,0,0,255", "255,0,0,255", "0,255,0,255", "0,0,255,255"];

async function open(bench: Bench, ...words: string[]): Promise<Page> {
  return bench.open((await bench.serve("debug", ...words)).url, { viewport: { width: 1280, height: 720 } });
}

async function shown(page: Page, canvas = ".picture"): Promise<Picture> {
  await page.locator('.pictures[aria-busy="false"]').waitFor();
  return canvasPicture(page.locator(`.zoom-view ${canvas}`));
}

/** The colours at these pixels of the diagonal. */
function diagonal(picture: Picture, ...places: number[]): string[] {
  return places.map((place) => pixel(picture, place, place).join());
}

async function texts(locator: Locator): Promise<string[]> {
  return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
}

async function fact(page: Page, name: string): Promise<string> {
  return page
    .locator(".facts > div", { has: page.getByText(name, { exact: true }) })
    .locator("dd")
    .first()
    .innerText();
}

const tab = (page: Page, name: string) => page.getByRole("tab", { name }).click();
const thumbnail = (page: Page, name: string) => page.locator(".strip").getByRole("button", { name }).click();

scenario("stepping shows every attachment as each draw left it, with the draw outlined", async (bench) => {
  const page = await open(bench, LAYERS);
  await page.getByRole("treeitem", { name: "Start of the pass" }).click();
  assert.deepEqual(diagonal(await shown(page), 10, 30, 50), [BLACK, BLACK, BLACK]);
  await page.keyboard.press("j");
  assert.deepEqual(diagonal(await shown(page), 10, 30, 50), [RED, RED, BLACK]);
  await page.getByRole("button", { name: "Next command" }).click();
  assert.deepEqual(diagonal(await shown(page), 10, 30, 50), [RED, GREEN, GREEN]);
  const outline = await shown(page, ".outline");
  assert.deepEqual(
    [23, 24, 40, 55, 56].map((place) => pixel(outline, place, 40)[3]),
    [0, 255, 40, 255, 0],
  );
  assert.deepEqual([await fact(page, "Fragments"), await fact(page, "Depth write")], ["1,024", "yes"]);

  await thumbnail(page, "Depth");
  const greys = diagonal(await shown(page), 30, 10, 2).map((color) => parseInt(color));
  assert.deepEqual(greys, [38, 230, 255]);
  assert.deepEqual(await texts(page.locator(".legend")), ["0.25 0.5"]);
  await page.keyboard.press("]");
  const [none, once, twice, alsoOnce] = diagonal(await shown(page), 2, 10, 30, 50);
  assert.deepEqual([none, once === alsoOnce, once === twice], [BLACK, true, false]);

  await page.keyboard.press("j");
  assert.deepEqual([await fact(page, "Fragments"), await fact(page, "Pixels changed")], ["64", "0"]);
  await page.keyboard.press("j");
  await thumbnail(page, "Colour 0");
  assert.deepEqual(diagonal(await shown(page), 2, 10, 50), ["51,51,51,255", "255,51,51,255", GREEN]);
  assert.equal(await fact(page, "Blend 0 colour"), "Add(SourceAlpha, OneMinusSourceAlpha)");
  await page.keyboard.press("j");
  assert.deepEqual(diagonal(await shown(page), 2, 50), ["204,204,204,255", "255,0,255,255"]);
});

scenario("a click gives a pixel's values and history, and heat maps count its fragments", async (bench) => {
  const page = await open(bench, LAYERS);
  await shown(page);
  const box = await page.locator(".sheet").boundingBox();
  assert(box);
  await page.mouse.click(box.x + (30.5 * box.width) / 64, box.y + (29.5 * box.height) / 64);
  await page.getByRole("heading", { name: "Pixel 30, 29" }).waitFor();
  assert.deepEqual(await texts(page.locator(".now .value")), ["Colour 0 0.2 1 0.2 1", "Depth 0.25", "Stencil 3"]);
  assert.deepEqual(await texts(page.locator(".pixel-event")), [
    "Start of the pass Colour 0 0 0 0 1 Depth 1 Stencil 0",
    "1. solid (opaque) 1 fragment, 1 shaded Colour 0 1 0 0 1 Depth 0.5 Stencil 1",
    "2. solid (opaque) 1 fragment, 1 shaded Colour 0 0 1 0 1 Depth 0.25 Stencil 2",
    "3. solid (opaque) 1 fragment, rejected",
    `4. blended (${GLASS}) 1 fragment, 1 shaded Colour 0 0.2 1 0.2 1 Stencil 3`,
  ]);
  assert.deepEqual([await fact(page, "Fragments so far"), await fact(page, "Shaded in the whole pass")], ["4", "2"]);

  for (const [name, most] of [
    ["Overdraw", "4"],
    ["Shaded", "2"],
  ] as const) {
    await thumbnail(page, name);
    assert.deepEqual(diagonal(await shown(page), 30, 60), ["252,250,176,255", "8,8,20,255"]);
    assert.equal(await page.locator(".legend .most").innerText(), most);
  }
  await thumbnail(page, "Tile time");
  const times = await shown(page);
  const tiles = [0, 1, 2, 3].map((tile) => pixel(times, 32 * (tile & 1), 16 * (tile & 2)).join());
  assert(tiles.includes("252,250,176,255"));
  assert.deepEqual(diagonal(times, 31, 63), [tiles[0], tiles[3]]);

  await thumbnail(page, "Colour 0");
  await page.locator(".pixel-event", { hasText: "1. solid" }).click();
  assert.deepEqual(diagonal(await shown(page), 30), [RED]);
});

scenario("resources, call stacks and advice belong to their commands, and labels stay text", async (bench) => {
  const page = await open(bench, LAYERS);
  await page.getByRole("treeitem", { name: GLASS }).waitFor();
  assert.equal(await page.locator("main img").count(), 0);
  await page.getByRole("searchbox").fill("INVERT");
  assert.deepEqual(await texts(page.locator(".item .name")), ["frame", "post", "invert"]);
  await page.getByRole("treeitem", { name: "invert" }).click();
  await tab(page, "Stack");
  assert.match(await page.locator(".caller").innerText(), /layers\.rs:\d+:\d+$/);

  await tab(page, "Resources");
  await page.locator(".binding", { hasText: "picture" }).click();
  assert.deepEqual(diagonal(await shown(page), 50), [GREEN]);
  await page.locator(".binding", { hasText: "lit" }).click();
  await page.getByRole("cell", { name: "1768" }).waitFor();
  assert.deepEqual(await texts(page.getByRole("cell").filter({ hasText: /\d{4}/ })), ["1768", "3024", "3000"]);
  await page.getByLabel("Moment").selectOption("before");
  await page.getByRole("cell", { name: "2000" }).waitFor();
  await page.keyboard.press("Escape");

  await tab(page, "Advice");
  assert.deepEqual(await texts(page.locator(".advice strong")), ["The texture of stencil could be memoryless"]);
  await page.getByRole("searchbox").fill("");
  await page.locator(".advice").click();
  assert.deepEqual(await texts(page.locator('.item[aria-selected="true"] .name')), ["layers"]);
  await page.getByRole("button", { name: "Replay" }).click();
  await page.getByText("The replay left the same bits").waitFor();
});

scenario("the profiler's tables add up, and its trace holds the timeline", async (bench) => {
  const page = await open(bench, LAYERS);
  await tab(page, "Profiler");
  const card = (name: string) => page.getByRole("region", { name });
  for (const name of ["By pass", "By stage", "By pipeline", "By draw"]) {
    const shares = (await texts(card(name).locator("td:last-child"))).map(parseFloat);
    assert(Math.abs(shares.reduce((sum, share) => sum + share) - 100) <= shares.length / 2, `${name}: ${shares}`);
  }
  const pipelines = ["Work of whole passes", "blended", "copy_texture_to_buffer", "invert", "solid"];
  assert.deepEqual((await texts(card("By pipeline").getByRole("rowheader"))).sort(), pipelines);

  const { path } = await downloaded(page, () => page.getByRole("button", { name: "Export trace" }).click());
  const { traceEvents } = JSON.parse(readFileSync(path, "utf8")) as { traceEvents: { ph: string; cat: string }[] };
  assert.equal(traceEvents.filter(({ ph }) => ph === "X").length, await card("Timeline").locator("rect").count());
  assert.equal(traceEvents.filter(({ cat }) => cat === "tile").length, 4);

  await card("By line of WGSL").getByRole("button", { name: "textureLoad" }).click();
  const selected = (field: HTMLTextAreaElement) => field.value.slice(field.selectionStart, field.selectionEnd);
  assert.match(await page.getByLabel("WGSL source").evaluate(selected), /let color = textureLoad/);
});

/** The inverted picture inside the red square, once the frame has changed so many times. */
async function previewed(page: Page, frame: number): Promise<string | undefined> {
  const canvas = page.locator(`.preview canvas[data-frame="${frame}"]`);
  await canvas.waitFor();
  return pixel(await canvasPicture(canvas), 35, 20).join();
}

scenario("an edit draws the frame again, and an error shows in place and keeps the last good shader", async (bench) => {
  const page = await open(bench, LAYERS);
  await tab(page, "Shaders");
  assert.equal(await previewed(page, 0), "0,255,255,255");
  const field = page.getByLabel("WGSL source");
  const costs = () => page.locator(".gutter .cost").evaluateAll((all: HTMLElement[]) => all.map(({ title }) => title));
  assert.equal((await costs())[19], "");
  const swapped = "return vec4f(layer.color.bgr, layer.color.a + floor(abs(sin(at.x)) * 0.5));";
  await field.fill(
    SOURCE.replace("paint()", "paint(@builtin(position) at: vec4f)").replace("return layer.color;", swapped),
  );
  assert.equal(await previewed(page, 1), "255,255,0,255");
  assert.match((await costs())[19] ?? "", /\d [µm]s/);
  assert.match(await fact(page, "Change"), /^[+−][\d.]+%$/);

  await field.fill(SOURCE.replace("return layer.color;", "return colour;"));
  assert.match(await page.locator(".faulty").innerText(), /return colour;.*`colour`/s);
  assert.match(await page.locator(".report").innerText(), /^Line 20, column 12/);
  await tab(page, "Frame");
  assert.equal(pixel(await shown(page), 35, 20).join(), BLUE);

  await tab(page, "Shaders");
  await page.getByRole("button", { name: "Revert" }).click();
  assert.equal(await previewed(page, 2), "0,255,255,255");
  assert.equal(await field.inputValue(), SOURCE);
});

scenario("a shader that is saved on disk is drawn at once", async (bench) => {
  writeFileSync(bench.path("layers.wgsl"), SOURCE);
  const page = await open(bench, LAYERS, "--shader", "layers.wgsl");
  await tab(page, "Shaders");
  assert.equal(await previewed(page, 0), "0,255,255,255");
  writeFileSync(bench.path("layers.wgsl"), SOURCE.replace("1.0 - color", "color      "), { flag: "r+" });
  assert.equal(await previewed(page, 1), RED);
  writeFileSync(bench.path("layers.wgsl"), "oops\n", { flag: "a" });
  assert.match(await page.locator(".faulty").innerText(), /^oops/);
  assert.equal(await previewed(page, 1), RED);
});

scenario("the viewer's button captures what it shows, and that replays", async (bench) => {
  writeFileSync(bench.path("row.gltf"), cubes(ROW));
  const viewer = await Viewer.open(bench, [
    "row.gltf",
    "--background",
    "white",
    "--size",
    "200x120",
    "--hide",
    ROW[0]?.name ?? "",
  ]);
  const save = (name: string) => downloaded(viewer.page, () => viewer.page.getByRole("button", { name }).click());
  const capture = await save("Capture");
  const picture = readPicture((await save("Save picture")).path);
  assert.equal(capture.name, "row.smalticap");
  const page = await open(bench, capture.path);
  await thumbnail(page, "Resolved 0");
  assert((await shown(page)).data.equals(picture.data));
  await page.getByRole("button", { name: "Replay" }).click();
  await page.getByText("The replay left the same bits").waitFor();
  await tab(page, "Shaders");
  await page.getByText("This frame has no WGSL").waitFor();
});

scenario("the imageblock shows word by word, and in a pixel's history", async (bench) => {
  const glass = '"alphaMode":"BLEND","pbrMetallicRoughness":{"baseColorFactor":[0,1,0,0.5]';
  writeFileSync(bench.path("glass.gltf"), cubes([ROW[1]]).replace(/"pbrMetallicRoughness":[^\]]*\]/, glass));
  bench.run("render", "glass.gltf", "--size", "64x64", "--samples", "1", "-o", "glass.png", "--capture", "glass.smalticap");
  const page = await open(bench, "glass.smalticap");
  await page.getByRole("treeitem", { name: "dispatch_tile" }).click();
  await thumbnail(page, "Imageblock");
  // The first word counts the layers of glass.
  const [outside, layers] = diagonal(await shown(page), 1, 32);
  assert.deepEqual([outside, layers === BLACK], [BLACK, false]);
  await page.locator(".zoom-view .picture").click({ force: true });
  await tab(page, "Pixel");
  await page.locator(".pixel-event", { hasText: "Imageblock" }).waitFor();
  assert.match((await texts(page.locator(".summary .value.samples"))).join(), /^Imageblock 0: 1 \d+/);
  await page.getByRole("combobox", { name: "Word" }).selectOption("40");
  assert.deepEqual(diagonal(await shown(page), 1, 32), [BLACK, BLACK]);
});

scenario("calls for what the capture lacks are refused, and the next is answered", async (bench) => {
  const { url } = await bench.serve("debug", LAYERS);
  const picture = { pass: 0, commands: 4, source: { kind: "attachment", index: 0 } };
  const texture = { kind: "texture", after: true, image: { resource: 0, level: 9, slice: 0 } };
  const calls: [string, object, number][] = [
    ["picture", { ...picture, pass: 9 }, 404],
    ["picture", { ...picture, commands: 5 }, 404],
    ["picture", { ...picture, highlight: 4 }, 404],
    ["picture", { ...picture, source: texture }, 404],
    ["picture", { ...picture, source: { kind: "imageblock" } }, 404],
    ["pixel", { pass: 0, at: [64, 0] }, 400],
    ["bytes", { pass: 1, after: true, resource: 0, start: 0, length: 2 ** 40 }, 400],
    ["edit", { shader: 1, source: "" }, 404],
    ["picture", { ...picture, side: 0 }, 200],
  ];
  for (const [name, body, status] of calls) {
    const request = { method: "POST", body: JSON.stringify(body), headers: { origin: new URL(url).origin } };
    assert.equal((await fetch(`${url}api/v1/${name}`, request)).status, status, request.body);
  }
});
