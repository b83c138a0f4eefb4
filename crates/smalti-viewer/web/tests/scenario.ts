// Tests that share one browser.

import { after, test } from "node:test";

import { Bench, launch } from "./harness";

const browser = await launch();
after(() => browser.close());

/** A test with a bench of its own. */
export function scenario(name: string, body: (bench: Bench) => Promise<void>): void {
  void test(name, async (context) => {
    const bench = new Bench(browser);
    context.after(() => bench.close());
    await body(bench);
  });
}
