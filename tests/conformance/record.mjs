// Records Chromium's answers to a file of cases, beside it as JSON: node tests/conformance/record.mjs CASES.js
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";

const { chromium } = createRequire(join(process.cwd(), "x"))("playwright-core");
const casesPath = process.argv[2];
const sources = {
  "/worker.js":
    `import cases from "./cases.js"; import { runCases } from "./helpers.js"; postMessage(await runCases(cases));`,
  "/cases.js": readFileSync(casesPath, "utf8").replace(/"[^"]*\/helpers\.js"/, `"./helpers.js"`),
  "/helpers.js": readFileSync(new URL("helpers.js", import.meta.url)),
};
const server = createServer((request, response) => {
  const source = sources[request.url];
  response.writeHead(200, { "content-type": source ? "text/javascript; charset=utf-8" : "text/html" }).end(source);
}).listen(8123, "127.0.0.1");

const profile = mkdtempSync(join(tmpdir(), "record-"));
const browser = await chromium.launchPersistentContext(profile, {
  executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
});
const page = await browser.newPage();
await page.goto("http://localhost:8123/");
const results = await page.evaluate(() =>
  new Promise((resolve, reject) => {
    const worker = new Worker("/worker.js", { type: "module" });
    worker.onmessage = (event) => resolve(JSON.stringify(event.data));
    worker.onerror = (event) => reject(new Error(event.message));
  })
);
const lines = Object.entries(JSON.parse(results)).map(([name, value]) =>
  `${JSON.stringify(name)}: ${JSON.stringify(value)}`
);
writeFileSync(casesPath.replace(/\.js$/, ".json"), `{\n${lines.join(",\n")}\n}\n`);
await browser.close();
server.close();
rmSync(profile, { recursive: true });
