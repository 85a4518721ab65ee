// Timing the explorer's page, in Chromium, on `originfs explore`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { executable } from "./chromium.ts";
import type { Figures } from "./scenario.ts";

/** Each time is in milliseconds, until a row that has the text `expected` is drawn. */
export interface TimedPage {
  /** The server's address, with a slash at its end. */
  url: string;
  /** From going to a route. */
  visit(route: object, expected: string): Promise<number>;
  /** From the last keystroke in the field that has a label. No row may have the text until then. */
  search(label: string, text: string, expected: string): Promise<number>;
}

/** Runs in the page. It makes the change itself, so that the driver's delays are not counted. */
const TIMER = `({ hash, label, text, expected }) => new Promise((resolve, reject) => {
  const isDrawn = () => [...document.querySelectorAll("main [role=row]")].some((row) => row.textContent.includes(expected));
  if (isDrawn()) throw new Error(expected + " is on show already");
  const start = performance.now();
  if (hash) {
    location.hash = hash;
  } else {
    const field = [...document.querySelectorAll("main input")].find((input) => input.ariaLabel === label);
    field.value = text;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const look = () => isDrawn() ? resolve(performance.now() - start) : requestAnimationFrame(look);
  look();
  setTimeout(() => reject(new Error("No row has " + expected)), 60_000);
})`;

/** Opens the explorer of a store at its list of origins, and measures. */
export async function withExplorer(store: string, measure: (page: TimedPage) => Promise<Figures>): Promise<Figures> {
  const playwright = await import("npm:playwright-core@1.66.1");
  await using browser = await playwright.chromium.launch({ executablePath: executable(), args: ["--disable-gpu"] });
  const cli = fileURLToPath(new URL("../cli.ts", import.meta.url));
  const server = spawn(Deno.execPath(), ["run", "-A", cli, "explore", store], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    const [url] = await once(createInterface({ input: server.stdout }), "line");
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    await page.goto(url);
    await page.locator("main .count").waitFor();
    const time = (change: object) => page.evaluate<number>(`(${TIMER})(${JSON.stringify(change)})`);
    return await measure({
      url,
      visit: (route, expected) => time({ hash: encodeURIComponent(JSON.stringify(route)), expected }),
      search: (label, text, expected) => time({ label, text, expected }),
    });
  } finally {
    server.kill();
    await once(server, "close");
  }
}
