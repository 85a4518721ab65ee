import { existsSync } from "node:fs";
import { delimiter, extname, join } from "node:path";
import type { Figures, Side, Step } from "./scenario.ts";

const FLAGS = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);
/** The first six start pages and processes that would compete with the workload. The rest would use the network. */
const UNWANTED_FEATURES = [
  "InitialWebUI",
  "WebUIReloadButton",
  "WebUIOmniboxPopup",
  "WebUIOmniboxAimPopup",
  "PreloadTopChromeWebUI",
  "SpareRendererForSitePerProcess",
  "MediaRouter",
  "OptimizationHints",
  "NetworkTimeServiceQuerying",
  "AimEnabled",
  "PreconnectToSearch",
  "LensOverlay",
];
const SERVED = /^\/(bench|tests\/support|node_modules\/@sqlite\.org)\/[\w/-]+\.(m?js|wasm)$/;

async function respond(request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  if (pathname === "/") return new Response("<!doctype html>", { headers: { "content-type": "text/html" } });
  const file = new URL(`..${pathname}`, import.meta.url);
  if (!SERVED.test(pathname) || !existsSync(file)) return new Response(null, { status: 404 });
  const type = extname(pathname) === ".wasm" ? "application/wasm" : "text/javascript";
  return new Response(await Deno.readFile(file), { headers: { "content-type": type } });
}

/** One server for the whole run: another port would be another origin, with other files. */
let server: Deno.HttpServer<Deno.NetAddr> | undefined;

export function executable(): string {
  const paths = (process.env.PATH ?? "").split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const found = paths.find((path) => existsSync(path));
  if (!found) throw new Error("chromium is not on PATH");
  return found;
}

/** Runs in the page. */
function inWorker(step: Step): Promise<Figures> {
  return new Promise((resolve, reject) => {
    const worker = new Worker("/bench/browser_worker.js", { type: "module" });
    worker.onmessage = ({ data }) => data.error ? reject(new Error(data.error)) : resolve(data.figures);
    worker.onerror = () => reject(new Error("The worker did not load"));
    worker.postMessage(step);
    setTimeout(() => reject(new Error("The step took more than 180 seconds")), 180_000);
  });
}

/** Chromium, with its profile on disk, running the workload in a dedicated worker. */
export const chromiumWith = (...switches: string[]): Side => ({
  name: "Chromium",
  durability: "a write survives a kill; flush() on an access handle asks the system to sync the file",
  async run(folder, step) {
    server ??= Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, respond);
    server.unref();
    const playwright = await import("npm:playwright-core@1.66.1");
    const browser = await playwright.chromium.launchPersistentContext(folder, {
      executablePath: executable(),
      args: [...FLAGS, `--disable-features=${UNWANTED_FEATURES.join()}`, ...switches],
      timeout: 30_000,
    });
    try {
      const [page] = browser.pages();
      await page.goto(`http://127.0.0.1:${server.addr.port}/`);
      return await page.evaluate(inWorker, step);
    } finally {
      await browser.close();
    }
  },
});

export const chromium: Side = chromiumWith();
