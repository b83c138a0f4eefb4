// Drags a model in Chromium, and reports the pictures that reach the canvas each second, beside `smalti bench`.
//
//   SMALTI=BINARY npm run bench -- MODEL [--frames N] [OPTION...]
//
// With --frames it goes on for that many pictures, and reports the memory of the server and of the page (Linux only).

import { readFileSync } from "node:fs";
import { resolve } from "node:path";

import type { Page } from "playwright-core";

import { Bench, launch } from "../tests/harness";
import { Viewer } from "../tests/viewer";

const SIZE = { width: 1280, height: 720 };
/** A leak shows at any size, and a small window gets through many pictures sooner. */
const MEMORY_SIZE = { width: 400, height: 225 };
const DRAG_PICTURES = 200;
const MEMORY_STEPS = 10;

interface Sample {
  time: number;
  width: number;
  /** What the server took to draw it, in milliseconds. */
  drawn: number;
}

/** Moves the pointer in each of the browser's frames until so many pictures have been on the screen. */
function drag(page: Page, count: number): Promise<Sample[]> {
  return page.locator("canvas").evaluate(async (canvas: HTMLCanvasElement, count) => {
    const samples: Sample[] = [];
    for (let last = canvas.dataset.pictures; samples.length < count; ) {
      const time = await new Promise(requestAnimationFrame);
      const at = { clientX: 640 + 500 * Math.sin(time / 1300), clientY: 400 + 60 * Math.sin(time / 700) };
      canvas.dispatchEvent(new PointerEvent("pointermove", { pointerId: 1, buttons: 1, ...at }));
      if (last === (last = canvas.dataset.pictures)) continue;
      const drawn = parseFloat(document.querySelector("footer .time")?.textContent ?? "");
      samples.push({ time, width: canvas.width, drawn });
    }
    return samples;
  }, count);
}

function describe(samples: Sample[]): string {
  const gaps = samples.slice(1).map(({ time }, index) => time - (samples[index]?.time ?? 0));
  const rate = (1000 * gaps.length) / gaps.reduce((sum, gap) => sum + gap);
  const slow = gaps.toSorted((a, b) => a - b)[Math.floor(gaps.length * 0.95)] ?? 0;
  const widths = [...new Set(samples.map(({ width }) => width))].map(
    (width) => `${samples.filter((sample) => sample.width === width).length} at ${width}`,
  );
  const drawn = samples.map((sample) => sample.drawn).sort((a, b) => a - b)[samples.length >> 1];
  const times = `95% within ${slow.toFixed(0)} ms; median drawing ${drawn} ms`;
  return `${rate.toFixed(1)} pictures a second; ${times}; ${widths.join(", ")} pixels wide`;
}

function residentMebibytes(id: number | undefined): number {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1]) / 1024;
}

const [path, ...options] = process.argv.slice(2);
if (!path) throw new Error("usage: npm run bench -- MODEL [--frames N] [OPTION...]");
const model = resolve(process.env.INIT_CWD ?? ".", path);
const frames = options[0] === "--frames" ? Number(options.splice(0, 2)[1]) : 0;
const browser = await launch();
const bench = new Bench(browser);
try {
  const size = `${SIZE.width}x${SIZE.height}`;
  for (const extra of frames ? [] : [[], ["--samples", "1", "--lod-error", "1"]]) {
    const words = ["bench", model, "--size", size, "--turntable", "8", "--frames", "8", "--json", ...extra, ...options];
    const { median_ms } = JSON.parse(bench.run(...words)) as { median_ms: number };
    console.log(`bench at ${[size, ...extra].join(" ")}: ${median_ms.toFixed(1)} ms`);
  }

  const { url, server } = await bench.serve("view", model, ...options);
  // The panel and the bars take the rest.
  const window = frames ? MEMORY_SIZE : SIZE;
  const page = await bench.open(url, { viewport: { width: window.width + 320, height: window.height + 72 } });
  const viewer = new Viewer(bench, page);
  const { width, height } = await viewer.picture();
  await page.mouse.move(200, 150);
  await page.mouse.down();
  // A large model gets its simplified surfaces in the background.
  const [triangles = "0"] = /[\d,]+(?= triangles)/.exec(await page.locator("body > footer").innerText()) ?? [];
  const start = performance.now();
  do await drag(page, 10);
  while (Number(triangles.replaceAll(",", "")) >= 200_000 && !(await page.getByText("Moving, simplified").count()));
  console.log(`warm after ${((performance.now() - start) / 1000).toFixed(1)} s`);

  if (!frames) console.log(`dragging at ${width}x${height}: ${describe(await drag(page, DRAG_PICTURES))}`);
  const session = await browser.newBrowserCDPSession();
  const inPage = await page.context().newCDPSession(page);
  for (let step = 1; frames && step <= MEMORY_STEPS; step++) {
    await drag(page, frames / MEMORY_STEPS);
    await inPage.send("HeapProfiler.collectGarbage");
    const { processInfo } = await session.send("SystemInfo.getProcessInfo");
    const chromium = processInfo.reduce((sum, { id }) => sum + residentMebibytes(id), 0);
    const heap = (await inPage.send("Runtime.getHeapUsage")).usedSize / 2 ** 20;
    const sizes = `server ${residentMebibytes(server.pid).toFixed(1)}, page's heap ${heap.toFixed(1)}`;
    console.log(`${(step * frames) / MEMORY_STEPS} pictures, MiB: ${sizes}, Chromium ${chromium.toFixed(0)}`);
  }
} finally {
  await bench.close();
  await browser.close();
}
