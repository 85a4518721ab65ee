// What `./fake-indexeddb/auto` does to a process, and what it leaves alone.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { output, RUNTIME } from "../support/processes.js";
import { PROJECT } from "../support/stores.js";

const AUTO = pathToFileURL(`${PROJECT}lib/fake_indexeddb/auto.ts`).href;
const isDeno = !!process.versions.deno;

/** What `body(loadAuto)` resolves to in a process of its own, which on Deno has no permission. */
function inNewProcess(body) {
  const source = `console.log(JSON.stringify(await (${body})(() => import("${AUTO}"))));`;
  const args = isDeno ? ["run", "--no-prompt", "--v8-flags=--expose-gc", "-"] : ["--expose-gc", "--input-type=module"];
  return JSON.parse(output(RUNTIME.program, args, { cwd: PROJECT, input: source }));
}

Deno.test("it defines the globals that fake-indexeddb does, in the same way", async () => {
  const defined = inNewProcess(async (loadAuto) => {
    const before = new Set(Reflect.ownKeys(globalThis));
    await loadAuto();
    const names = Reflect.ownKeys(globalThis).filter((name) => !before.has(name)).map(String);
    return names.map((name) => [name, { ...Object.getOwnPropertyDescriptor(globalThis, name), value: undefined }]);
  });
  const names = Object.keys(await import("fake-indexeddb")).filter((name) => /^(IDB|indexedDB)/.test(name));
  const descriptor = { writable: true, enumerable: false, configurable: true };
  assert.deepEqual(Object.fromEntries(defined), Object.fromEntries(names.map((name) => [name, descriptor])));
});

Deno.test("a `window` that is not the global object gets the globals", () => {
  const found = inNewProcess(async (loadAuto) => {
    const window = {};
    globalThis.window = window;
    await loadAuto();
    return window.indexedDB instanceof window.IDBFactory;
  });
  assert.equal(found, true);
});

Deno.test("a large Blob is stored with no thread and no file", () => {
  const outcome = inNewProcess(async (loadAuto) => {
    let threads = 0;
    process.on("worker", () => threads++);
    await loadAuto();
    const request = indexedDB.open("db");
    request.onupgradeneeded = () => {
      request.result.createObjectStore("s").put(new Blob([new Uint8Array(40e6).fill(7)]), 1);
    };
    await new Promise((resolve) => request.onsuccess = resolve);
    const reading = request.result.transaction("s").objectStore("s").get(1);
    await new Promise((resolve) => reading.onsuccess = resolve);
    const bytes = new Uint8Array(await reading.result.arrayBuffer());

    // Deno would have refused any file. On Linux, Node can list those that it has open.
    const fs = process.getBuiltinModule("node:fs");
    const canList = !process.versions.deno && process.platform === "linux";
    const paths = canList ? fs.readdirSync("/proc/self/fd").map((number) => `/proc/self/fd/${number}`) : [];
    const files = paths.filter((path) => fs.statSync(path, { throwIfNoEntry: false })?.isFile());
    return { size: bytes.length, last: bytes.at(-1), threads, files };
  });
  assert.deepEqual(outcome, { size: 40e6, last: 7, threads: 0, files: [] });
});

Deno.test("a factory is collected with the connection that was left open", () => {
  const alive = inNewProcess(async (loadAuto) => {
    await loadAuto();
    async function leaveOpen() {
      const factory = new IDBFactory();
      const request = factory.open("db");
      request.onupgradeneeded = () => request.result.createObjectStore("s").put("value", 1);
      await new Promise((resolve) => request.onsuccess = resolve);
      return [new WeakRef(factory), new WeakRef(request.result)];
    }
    // An open connection and its store refer to each other, so one goes only with the other.
    const references = await leaveOpen();
    await leaveOpen();
    for (let round = 0; round < 30 && references.some((reference) => reference.deref()); round++) {
      await new Promise((resolve) => setTimeout(resolve, 100));
      globalThis.gc();
    }
    return references.map((reference) => reference.deref() !== undefined);
  });
  assert.deepEqual(alive, [false, false]);
});

Deno.test("idb runs on the globals, and forceCloseDatabase takes its wrapper", async () => {
  await import("../../lib/fake_indexeddb/auto.ts");
  const { forceCloseDatabase } = await import("../../lib/fake_indexeddb/mod.ts");
  const { openDB } = await import("idb");
  let terminations = 0;
  const db = await openDB("db", 1, { upgrade: (db) => db.createObjectStore("s"), terminated: () => terminations++ });
  assert.equal(await db.put("s", "value", 1), 1);
  forceCloseDatabase(db);
  assert.equal(terminations, 1);
});
