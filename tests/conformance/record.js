// Runs a file of cases in a worker of Chromium's, and records its answers:
//   deno run -A tests/conformance/record.js CASES.js
import { readFileSync } from "node:fs";
import { launchProfile, visit } from "../support/chromium.js";
import { scratch } from "../support/stores.js";
import { ORIGIN, serveOrigin, writeAnswers } from "./recording.js";

const casesPath = process.argv[2];
const scripts = {
  "/worker.js": `import cases from "./cases.js";
    import { runCases } from "./helpers.js";
    postMessage(JSON.stringify(await runCases(cases)));`,
  "/cases.js": readFileSync(casesPath, "utf8").replace(/"[^"]*\/helpers\.js"/, `"./helpers.js"`),
  "/helpers.js": readFileSync(new URL("helpers.js", import.meta.url)),
};
using _server = await serveOrigin((request, response) => {
  const script = scripts[request.url];
  response.setHeader("content-type", script ? "text/javascript; charset=utf-8" : "text/html").end(script);
});

// Without a profile on disk, Chromium's storage is that of a private window.
using folder = scratch();
await using browser = await launchProfile(folder("profile"));
const page = await visit(browser, ORIGIN);
const answers = await page.evaluate(() =>
  new Promise((resolve, reject) => {
    const worker = new Worker("/worker.js", { type: "module" });
    worker.onmessage = (event) => resolve(event.data);
    worker.onerror = (event) => reject(new Error(event.message));
  })
);
writeAnswers(casesPath, JSON.parse(answers));
