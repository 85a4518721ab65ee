// A real Chromium, and a page for it to run in.
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { which } from "./needs.js";

export function launchOptions() {
  const executablePath = which("chromium");
  const disabled = ["gpu", "quic", "background-networking", "component-update", "sync"];
  return { executablePath, args: disabled.map((feature) => `--disable-${feature}`), timeout: 60_000 };
}

/** Starts a browser with no profile on disk, for `await using`. `driver` may be another Playwright's. */
export const launch = (driver = chromium) => driver.launch(launchOptions());

/** The switches that make Chromium write each of its layouts of a profile. */
export const LAYOUTS = { LevelDB: [], SQLite: ["--enable-features=IdbSqliteBackingStore,DomStorageSqlite"] };

/** Starts a browser on a new user data folder, for `await using`. Frames get partitioned storage, as they do for users. */
export function launchProfile(folder, args = []) {
  mkdirSync(join(folder, "Default"), { recursive: true });
  const preferences = { profile: { cookie_controls_mode: 0, block_third_party_cookies: false } };
  writeFileSync(join(folder, "Default", "Preferences"), JSON.stringify(preferences));
  const options = launchOptions();
  // The last such switch wins, and Playwright's own turns partitioning off.
  options.args.push("--disable-features=MediaRouter,OptimizationHints,Translate", ...args);
  return chromium.launchPersistentContext(folder, options);
}

/** Serves an empty page at every path, for `await using`: `{ origin, port }`. */
export async function blankSite() {
  const server = createServer((_, response) => response.setHeader("content-type", "text/html").end("<!doctype html>"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  return {
    port,
    origin: `http://127.0.0.1:${port}`,
    [Symbol.asyncDispose]: () => new Promise((resolve) => (server.close(resolve), server.closeAllConnections())),
  };
}

/** A new page of a browser or a context, at `url`. */
export async function visit(browser, url) {
  const page = await browser.newPage();
  await page.goto(url);
  return page;
}
