// `originfs explore` as a process of its own, and its page in Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { launch } from "./chromium.js";
import { RUNTIME, start } from "./processes.js";
import { PROJECT } from "./stores.js";

/** Text that would run as a script if it were ever taken for markup. */
export const HOSTILE = `<img src=x onerror=alert(1)>"'&#%?`;

/** Starts the server, for `await using`: the fields of `start()`, and `url`. */
export async function serveExplorer(store, flags = []) {
  const args = [...RUNTIME.run, `${PROJECT}cli.ts`, "explore", ...flags, store];
  const server = start(RUNTIME.program, args, { stdio: ["ignore", "pipe", "ignore"], timeout: 600_000 });
  return Object.assign(server, { url: await server.line() });
}

/**
 * Opens the explorer of a store, for `await using`. On its disposal it asserts that no stored script has run, that the
 * page has thrown nothing, and that no request has gone elsewhere.
 */
export async function openExplorer(store, flags) {
  const browser = await launch();
  const server = await serveExplorer(store, flags);
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(20_000);
  const surprises = [];
  page.on("dialog", (dialog) => {
    if (dialog.type() === "beforeunload") return;
    surprises.push("a script has run");
    dialog.dismiss();
  });
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("request", (request) => request.url().startsWith(server.url.slice(0, -1)) || surprises.push(request.url()));
  await page.goto(server.url);
  const row = (text) => page.getByRole("row").filter({ has: page.getByText(text, { exact: true }) });
  return {
    server,
    page,
    row,
    go: (route) => page.goto(`${server.url}#${encodeURIComponent(JSON.stringify(route))}`),
    press: (name) => page.getByRole("button", { name, exact: true }).last().click(),
    shows: (text, area = "main") => page.locator(area).getByText(text).first().waitFor(),
    assertAccessible: (screen) => assertAccessible(page, screen),
    async [Symbol.asyncDispose]() {
      await browser.close();
      await server[Symbol.asyncDispose]();
      assert.deepEqual(surprises, []);
    },
  };
}

/**
 * Has axe-core check the screen as it is: wide and light, and then narrow and dark. If the variable SCREENSHOTS names a
 * folder, pictures of both go there.
 */
async function assertAccessible(page, screen) {
  const axe = fs.readFileSync(`${PROJECT}node_modules/axe-core/axe.min.js`, "utf8");
  if (!await page.evaluate("'axe' in globalThis")) await page.evaluate(axe);
  for (const [colorScheme, width] of [["dark", 720], ["light", 1280]]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/${screen}-${colorScheme}.png` });
    }
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`));
    assert.deepEqual(found, [], `${screen}, ${colorScheme}`);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width, `${screen} is too wide`);
  }
}
