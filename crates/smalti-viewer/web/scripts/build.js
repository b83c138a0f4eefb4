// Builds each folder of src that has a main.ts into dist, which the crate embeds. With --check, only compares.

import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";

import { build } from "esbuild";

const pages = readdirSync("src").filter((name) => existsSync(`src/${name}/main.ts`));
const { outputFiles } = await build({
  entryPoints: pages.map((name) => ({ in: `src/${name}/main.ts`, out: name })),
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome123", "firefox120", "safari17.5"],
  write: false,
});
const files = [
  ...outputFiles.map(({ path, contents }) => [basename(path), contents]),
  ...["index.html", "icon.svg"].map((name) => [name, readFileSync(`src/kit/${name}`)]),
];

mkdirSync("dist", { recursive: true });
for (const [name, contents] of files) {
  const path = join("dist", name);
  // An untouched file spares cargo a build.
  if (existsSync(path) && readFileSync(path).equals(contents)) continue;
  if (process.argv.includes("--check")) {
    process.stderr.write(`error: ${path} is out of date; run \`cargo xtask web\`\n`);
    process.exitCode = 1;
  } else {
    writeFileSync(path, contents);
  }
}
