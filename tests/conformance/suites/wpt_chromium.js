// Runs the same web platform tests in a worker of a real Chromium, to tell which of them are out of date.
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { launch } from "../../support/chromium.js";
import { resolveFrom, scriptsOf, sourceOf } from "./wpt_files.js";

function workerFor(root, test) {
  const scripts = ["resources/testharness.js", ...scriptsOf(root, test)].map((path) => `/${path}`);
  return `self.GLOBAL = { isWindow: () => false, isWorker: () => true, isShadowRealm: () => false };
    importScripts(...${JSON.stringify(test.endsWith(".any.js") ? scripts : scripts.slice(1))});
    done();`;
}

function contentOf(root, path) {
  if (!fs.statSync(`${root}/${path}`, { throwIfNoEntry: false })?.isFile()) return "";
  return path.endsWith(".js") ? sourceOf(root, path) : fs.readFileSync(`${root}/${path}`);
}

function runInWorker(url) {
  return new Promise((resolve) => {
    const failed = (message) => resolve([{ name: "(the file)", passed: false, message }]);
    setTimeout(failed, 30_000, "timed out");
    new Worker(url).onmessage = ({ data }) => {
      if (data.type !== "complete") return;
      resolve(data.tests.map(({ name, status, message }) => ({ name, passed: status === 0, message })));
    };
  });
}

/** Starts a browser, for `await using`. Its `run(test)` gives a test file's results. */
export async function startChromium(root) {
  const server = createServer((request, response) => {
    const path = resolveFrom("", request.url);
    const body = request.url.endsWith("?worker") ? workerFor(root, path) : contentOf(root, path);
    response.setHeader("content-type", path.endsWith(".js") ? "text/javascript; charset=utf-8" : "text/html").end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await launch();
  return {
    async run(test) {
      await using page = await browser.newPage();
      await page.goto(`http://localhost:${server.address().port}/`);
      return await page.evaluate(runInWorker, `/${test}?worker`);
    },
    async [Symbol.asyncDispose]() {
      await browser.close();
      server.close();
    },
  };
}
