// `run.js tests [NAME...]` runs tests/NAME.test.ts, or all of them; `run.js bench ARGUMENT...` runs bench/main.ts.
// Node 20 reads no TypeScript, so they are compiled first.

import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import process from "node:process";

import { build } from "esbuild";

const [kind, ...rest] = process.argv.slice(2);
const outdir = "node_modules/.cache/smalti";
const tests = rest.length > 0 ? rest.map((name) => `${name}.test.ts`) : readdirSync("tests");
const entryPoints =
  kind === "bench" ? ["bench/main.ts"] : tests.filter((name) => name.endsWith(".test.ts")).map((name) => `tests/${name}`);
await build({
  entryPoints,
  outdir,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  sourcemap: "inline",
});

const built = entryPoints.map((path) => `${outdir}/${basename(path, ".ts")}.js`);
const words = kind === "bench" ? [...built, ...rest] : ["--test", "--test-concurrency=1", "--test-reporter=spec", ...built];
process.exitCode = spawnSync(process.execPath, ["--enable-source-maps", ...words], { stdio: "inherit" }).status ?? 1;
