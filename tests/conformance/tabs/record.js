// Runs a file of cases about tabs in Chromium, and records its answers:
//   deno run -A tests/conformance/tabs/record.js CASES.js
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { launch } from "../../support/chromium.js";
import { ORIGIN, serveOrigin, writeAnswers } from "../recording.js";

/** Gives one case an empty origin, and Chromium's forms of `serve`, `setOffline` and `openTab`. */
async function answerOf(runCase, browser) {
  let site;
  let isOffline = false;
  using _server = await serveOrigin(async (incoming, outgoing) => {
    // Playwright's switch does not reach every request of a service worker.
    if (isOffline) return incoming.socket.destroy();
    const { method, headers, url } = incoming;
    const bytes = await buffer(incoming);
    const response = await site(new Request(ORIGIN + url, { method, headers, body: bytes.length > 0 ? bytes : null }));
    outgoing.writeHead(response.status, Object.fromEntries(response.headers));
    outgoing.end(new Uint8Array(await response.arrayBuffer()));
  });

  await using context = await browser.newContext();
  return await runCase({
    serve(handler) {
      site = handler;
    },
    setOffline(offline) {
      isOffline = offline;
      return context.setOffline(offline);
    },
    async openTab(url) {
      const page = await context.newPage();
      const response = await page.goto(ORIGIN + url);
      return Object.assign(page, { response });
    },
  });
}

const casesPath = process.argv[2];
const { default: cases } = await import(pathToFileURL(casesPath).href);
await using browser = await launch();
const answers = {};
for (const [name, runCase] of Object.entries(cases)) answers[name] = await answerOf(runCase, browser);
writeAnswers(casesPath, answers);
