// Tests that each run as a program of their own, which has imported `browser`.
import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { output, RUNTIME } from "./processes.js";
import { PROJECT, scratch } from "./stores.js";

/** The URL of one of the project's files, as a string in source code. */
export const fileUrl = (path) => JSON.stringify(pathToFileURL(PROJECT + path).href);

/** What the programs can use beside the globals. `inWorker(fn)` starts a worker that runs `fn`. */
const PRELUDE = `
  import * as browser from ${fileUrl("lib/browser/mod.ts")};
  import { load, save } from ${fileUrl("tests/conformance/helpers.js")};
  import { runtime } from ${fileUrl("lib/base/mod.ts")};
  import { installBrowser } from ${fileUrl("lib/host/mod.ts")};
  import { openStore } from ${fileUrl("mod.ts")};
  import { sites } from ${fileUrl("lib/web/mod.ts")};
  import assert from "node:assert/strict";
  const fired = (target, type = "message") => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
  const inWorker = (fn, type) => new Worker(URL.createObjectURL(new Blob([\`(\${fn})()\`])), { type });
  const asked = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const database = (name = "db") => asked(Object.assign(indexedDB.open(name), { onupgradeneeded: ({ target }) => target.result.createObjectStore("s") }));
  const root = await navigator.storage.getDirectory();
  const tools = { ...browser, installBrowser, openStore, runtime, pathOf: (site) => sites.of(site).shelf.volume.share(), load, save, assert, fired, inWorker, root, asked, pause, database };`;

/** The arguments of `output()` or `start()` for a program that calls `body(tools)`. */
export function pageProgram(folder, body, end = "") {
  fs.writeFileSync(folder("main.mjs"), `${PRELUDE}\nawait (${body})(tools);\n${end}`);
  return [RUNTIME.program, [...RUNTIME.run, folder("main.mjs")], {
    cwd: folder(),
    env: { TMPDIR: folder() },
    timeout: 30_000,
  }];
}

/** Writes `files`, an object of contents by path, into a folder. */
export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(folder(name)), { recursive: true });
    fs.writeFileSync(folder(name), text);
  }
}

/** A test that passes if its program runs to the end, and then exits by itself. `links` are by name too. */
export function pageTest(name, body, files = {}, links = {}) {
  Deno.test(name, () => {
    using folder = scratch();
    writeFiles(folder, files);
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, folder(name));
    assert.equal(output(...pageProgram(folder, body, `await browser.reset(); console.log("done");`)), "done\n");
    assert.deepEqual(
      fs.readdirSync(folder()).filter((name) => name.startsWith("originfs")),
      [],
      "the private store was left",
    );
  });
}
