// A service worker's imports from the project's files: they are stored with it, and compared for an update.
import assert from "node:assert/strict";
import fs from "node:fs";
import { pageProgram, pageTest as test, writeFiles } from "../../support/pages.js";
import { output } from "../../support/processes.js";
import { assertWhole, scratch } from "../../support/stores.js";

const HAS_TYPESCRIPT = "Deno" in globalThis && Deno.version?.typescript || process.features.typescript;

const answering = (words) => `
  oninstall = () => skipWaiting();
  onactivate = (event) => event.waitUntil(clients.claim());
  onfetch = (event) => event.respondWith(new Response([${words}].join(" ")));`;

/** Each has the word "old" once in every file that its script imports, apart from those that only pass it on. */
const PROJECTS = {
  "modules, JSON and a package": {
    type: "module",
    files: {
      "sw.js": `import { near } from "./src/near"; import far from "/src/far.js"; import { word } from "words";
        import data from "./data.json" with { type: "json" }; ${answering("near, far, word, data.word")}`,
      "src/near.js": `export { near } from "./deep.js";`,
      "src/deep.js": `export const near = "old";`,
      "src/far.js": `export default "old";`,
      "data.json": `{ "word": "old" }`,
      "node_modules/words/package.json": `{ "name": "words", "main": "index.js" }`,
      "node_modules/words/index.js": `module.exports = require("./word.js");`,
      "node_modules/words/word.js": `exports.word = "old";`,
    },
  },
  "importScripts()": {
    type: "classic",
    files: {
      "sw.js": `importScripts("near.js"); ${answering("near, far")}`,
      "near.js": `var near = "old"; importScripts("/src/far.js");`,
      "src/far.js": `var far = "old";`,
    },
  },
  "TypeScript": {
    type: "module",
    ignore: !HAS_TYPESCRIPT,
    files: {
      "sw.ts": `import { near } from "./near.ts"; const word: string = near; ${answering("word")}`,
      "near.ts": `export const near: string = "old";`,
    },
  },
};

async function changeEachFile({ assert, controls, fired }, script, type, names) {
  const fs = await import("node:fs");
  const registration = await navigator.serviceWorker.register(script, { type });
  await fired(navigator.serviceWorker, "controllerchange");
  const countNew = async () => (await (await fetch("/words")).text()).split("new").length - 1;
  for (const [count, name] of names.entries()) {
    assert.equal((await registration.update()).installing, null);
    fs.writeFileSync(name, fs.readFileSync(name, "utf8").replace("old", "new"));
    await controls.stopServiceWorkers();
    assert.equal(await countNew(), count, `the installed worker keeps its ${name}`);
    const replaced = fired(navigator.serviceWorker, "controllerchange");
    assert.notEqual((await registration.update()).installing, null, name);
    await replaced;
    assert.equal(await countNew(), count + 1, `the new worker has the new ${name}`);
  }
}

for (const [kind, { type, files, ignore = false }] of Object.entries(PROJECTS)) {
  const [script] = Object.keys(files);
  const names = Object.keys(files).filter((name) => files[name].includes(`"old"`));
  if (ignore) {
    console.warn(`SKIPPED: this runtime cannot run a service worker's ${kind} by itself`);
    continue;
  }

  const args = JSON.stringify([`/${script}`, type, names]);
  test(
    `${kind}: a changed file is seen only through an update`,
    `(tools) => (${changeEachFile})(tools, ...${args})`,
    files,
  );

  Deno.test(`${kind}: a second process runs the worker without its files`, () => {
    using folder = scratch();
    const inProcess = (body) => {
      const [program, args, options] = pageProgram(folder, body);
      return output(program, args, { ...options, env: { ...options.env, ORIGINFS_STORE: folder("store.db") } });
    };
    writeFiles(folder, files);
    inProcess(`async () => {
      await navigator.serviceWorker.register("/${script}", { type: "${type}" });
      await navigator.serviceWorker.ready;
    }`);
    for (const name of Object.keys(files)) fs.rmSync(folder(name.split("/")[0]), { recursive: true, force: true });
    const answer = inProcess(async ({ controls, openTab }) => {
      await controls.setOffline(true);
      console.log(await (await openTab("/")).response.text());
    });
    assert.equal(answer, `${names.map(() => "old").join(" ")}\n`);
    assertWhole(folder("store.db"));
  });
}
