// The `browser` entry point: its store, workers, messages and controls. Each test is a program of its own.
import assert from "node:assert/strict";
import fs from "node:fs";
import { pageProgram as program, pageTest as test } from "../support/pages.js";
import { output, start } from "../support/processes.js";
import { scratch } from "../support/stores.js";

test("a nested worker gets a handle at any depth, and sends a File back", async ({ assert, fired, inWorker, root, save }) => {
  const worker = inWorker(() => {
    const source = "onmessage = async ({ data }) => postMessage(await data.get(1)[0].getFile())";
    const inner = new Worker(`data:text/javascript,${source}`, { type: "module" });
    onmessage = ({ data }) => inner.postMessage(data);
    inner.onmessage = ({ data }) => postMessage(data);
  });
  worker.postMessage(new Map([[1, [await save(root, "a.txt", "deep")]]]));
  const { data } = await fired(worker);
  assert.deepEqual([data instanceof File, data.name, await data.text()], [true, "a.txt", "deep"]);
});

test("a classic worker from a file has a worker's globals, and loads what is beside it", async ({ assert, fired }) => {
  const { data } = await fired(new Worker("/worker.js", { name: "n" }));
  assert.deepEqual(data, ["helped", "application/wasm", true, "undefined", "n", "http://localhost"]);
}, {
  "helper.js": `var helper = "helped";`,
  "a.wasm": "",
  "worker.js": `importScripts("helper.js"); fetch("a.wasm").then(({ headers }) =>
    postMessage([helper, headers.get("content-type"), self instanceof WorkerGlobalScope, typeof window, name, location.origin]));`,
});

test("an uncaught error is an event, and the worker goes on", async ({ assert, fired, inWorker }) => {
  const worker = inWorker(() => onmessage = ({ data }) => data ? postMessage(data) : null.x);
  worker.onerror = (event) => event.preventDefault();
  worker.postMessage(0);
  assert.match((await fired(worker, "error")).message, /^Uncaught TypeError/);
  worker.postMessage(1);
  assert.equal((await fired(worker)).data, 1);
});

test("a missing script is a plain error event, and another origin's is refused", async ({ assert, fired }) => {
  for (const type of ["classic", "module"]) {
    const worker = Object.assign(new Worker("missing.js", { type }), { onerror: (event) => event.preventDefault() });
    assert.equal((await fired(worker, "error")).message, undefined);
  }
  assert.throws(() => new Worker("https://other.example/w.js"), { name: "SecurityError" });
});

test("a worker's locks go when it is terminated, or closes itself", async ({ assert, fired, inWorker }) => {
  for (const end of [(worker) => worker.terminate(), (worker) => worker.postMessage(0)]) {
    const worker = inWorker(() => {
      onmessage = () => close();
      navigator.locks.request("a", () => new Promise(() => postMessage(0)));
    });
    await fired(worker);
    end(worker);
    assert.equal(await navigator.locks.request("a", () => "free"), "free");
  }
});

test("a BroadcastChannel and a transferred port carry handles", async ({ assert, fired, inWorker, root }) => {
  const worker = inWorker(() =>
    onmessage = ({ ports: [port] }) => port.onmessage = ({ data }) => new BroadcastChannel("c").postMessage(data)
  );
  const { port1, port2 } = new MessageChannel();
  worker.postMessage(0, [port2]);
  port1.postMessage(root);
  assert.ok(await root.isSameEntry((await fired(new BroadcastChannel("c"))).data));
  port1.close();
});

test("posting on a BroadcastChannel returns, and reaches another channel of that name", async ({ assert, fired }) => {
  const heard = fired(new BroadcastChannel("plain"));
  new BroadcastChannel("plain").postMessage("text");
  assert.equal((await heard).data, "text");
});

test("neither a foreign handle nor a forged envelope is received", async ({ assert, fired, store }) => {
  const foreign = await store.origin("https://other.example").storage.getDirectory();
  const place = { root: "opfs", path: [], kind: "directory" };
  const hosts = [{ is: "handle", description: ["https://other.example", place] }];
  const forged = { "originfs envelope": { bytes: new Uint8Array([23, 4, 0]), texts: [], hosts } };
  const { port1, port2 } = new MessageChannel();
  port2.onmessage = () => assert.fail("It was received");
  for (const message of [foreign, forged]) {
    port1.postMessage(message);
    await fired(port2, "messageerror");
  }
  port1.close();
});

test("a storage event comes from another connection", async ({ assert, fired, inWorker, openStore, pathOf, site }) => {
  // The worker only keeps the process alive.
  inWorker(() => {});
  localStorage.setItem("k", "old");
  openStore(pathOf(site)).origin(site.origin).localStorage.setItem("k", "new");
  const { key, oldValue, newValue, storageArea } = await fired(globalThis, "storage");
  assert.deepEqual([key, oldValue, newValue, storageArea === localStorage], ["k", "old", "new", true]);
});

test("the next write fails once, also in a worker", async ({ assert, controls, fired, inWorker, load, root, save }) => {
  const handle = await save(root, "a", "old");
  controls.failNextWrite("QuotaExceededError");
  await assert.rejects(save(root, "a", "new"), { name: "QuotaExceededError" });
  controls.failNextWrite(new DOMException("broken", "NotReadableError"));
  const worker = inWorker(() =>
    caches.open("c").then((cache) => cache.put("/", new Response("x"))).catch(({ name }) => postMessage(name))
  );
  assert.deepEqual([(await fired(worker)).data, await load(handle)], ["NotReadableError", "old"]);
  await save(root, "a", "new");
});

test("eviction spares what is persisted", async ({ assert, controls, fired, root, save, store }) => {
  await save(root, "a", "text");
  await navigator.storageBuckets.open("kept", { persisted: true });
  const evicted = fired(store, "evict");
  await controls.evict();
  assert.deepEqual([(await evicted).root, await navigator.storageBuckets.keys()], ["opfs", ["kept"]]);
  await assert.rejects(root.getFileHandle("a"), { name: "NotFoundError" });
});

test("in strict mode a stale File is unreadable, and only workers are synchronous", async ({ assert, controls, fired, inWorker, root, save }) => {
  controls.setStrict(true);
  const handle = await save(root, "a", "old");
  const file = await handle.getFile();
  await save(root, "a", "new");
  await assert.rejects(file.text(), { name: "NotReadableError" });
  const { data } = await fired(
    inWorker(() => postMessage(typeof FileSystemFileHandle.prototype.createSyncAccessHandle)),
  );
  assert.deepEqual([handle.createSyncAccessHandle, typeof requestFileSystemSync, data], [
    undefined,
    "undefined",
    "function",
  ]);
  controls.setStrict(false);
  (await handle.createSyncAccessHandle()).close();
});

test("pickers take their answers in order, and are cancelled without one", async ({ assert, controls, load, root, save }) => {
  const file = await save(root, "a", "text");
  for (const answer of [root, [file, file], null, root, file]) controls.answerPicker(answer);
  assert.ok(await root.isSameEntry(await showDirectoryPicker()));
  assert.equal((await showOpenFilePicker({ multiple: true })).length, 2);
  await assert.rejects(showOpenFilePicker(), { name: "AbortError" });
  await assert.rejects(showOpenFilePicker(), TypeError);
  assert.equal(await load(await showSaveFilePicker()), "");
  await assert.rejects(showSaveFilePicker(), { name: "AbortError", message: /answerPicker/ });
});

Deno.test("a killed process's private store is removed by the next, and a live one's is not", async () => {
  using folder = scratch();
  const stores = () => fs.readdirSync(folder()).filter((name) => name.startsWith("originfs")).length;
  await using first = start(
    ...program(folder, () => new Promise(() => console.log(typeof new Worker("data:,setInterval(() => {}, 1000)")))),
  );
  await first.line();
  const withWorker = () => new Worker("data:,").terminate();
  output(...program(folder, withWorker));
  assert.equal(stores(), 1);
  await first.kill();
  output(...program(folder, withWorker));
  assert.equal(stores(), 0);
});

/** A worker and the module that it imports. */
const moduleFiles = (extension, annotation) => ({
  "package.json": `{ "type": "commonjs" }`,
  [`worker.${extension}`]: `import { number } from "./number";
    postMessage(number);`,
  [`number.${extension}`]: `export const number${annotation} = 7;`,
});

test("a module worker's files are modules, whatever package.json says", async ({ assert, fired }) => {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  assert.equal((await fired(worker)).data, 7);
}, moduleFiles("js", ""));

test("a worker can be TypeScript where the runtime runs that", async ({ assert, fired }) => {
  const worker = new Worker(new URL("worker.ts?worker_file", import.meta.url), { type: "module" });
  const event = await Promise.race([fired(worker), fired(worker, "error")]);
  assert.equal(event.data ?? event.type, process.versions.deno || process.features.typescript ? 7 : "error");
}, moduleFiles("ts", ": number"));

Deno.test("a program that ends with a database open leaves no holders beside its store", () => {
  using folder = scratch();
  const [runtime, args, options] = program(folder, ({ fired }) => fired(indexedDB.open("a"), "success"));
  output(runtime, args, { ...options, env: { ORIGINFS_STORE: folder("app.db") } });
  assert.deepEqual(fs.readdirSync(folder()).filter((name) => name.startsWith("app.db-holders")), []);
});
