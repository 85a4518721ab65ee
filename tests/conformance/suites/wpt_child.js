// Runs one web platform test file against this project's globals, as if in a worker, and prints its results as JSON.
import fs from "node:fs";
import { runInThisContext } from "node:vm";
import { resolveFrom, scriptsOf, sourceOf } from "./wpt_files.js";

const LIMIT_MS = 15_000;
const [root, test] = process.argv.slice(2);
const loaded = new Set();
const started = new Map();

function load(path) {
  if (loaded.has(path)) return;
  loaded.add(path);
  runInThisContext(sourceOf(root, path), { filename: path });
}

function finish(problem) {
  const results = [...started.values()].map(({ name, status, message }) => ({ name, passed: status === 0, message }));
  if (problem) results.push({ name: "(the file)", passed: false, message: `${problem}` });
  process.stdout.write(`\n${JSON.stringify(results)}\n`, () => process.exit(0));
}

function standIn(name) {
  const StandIn = class {
    data = new Uint8ClampedArray(256);
  };
  return Object.defineProperty(StandIn, "name", { value: name });
}

/** Gives a test the suite's own files, as its server would. */
function serveSuite() {
  const { fetch } = globalThis;
  globalThis.fetch = async (input, init) => {
    const url = new URL(input?.url ?? input, `http://localhost/${test}`);
    if (!/^https?:/.test(url)) return fetch(input, init);
    // An answer takes a task, so an abort that follows the call at once is in time.
    await new Promise((resolve) => setTimeout(resolve));
    const signal = init?.signal ?? input?.signal;
    signal?.throwIfAborted();
    if (url.origin !== "http://localhost") throw new TypeError(`The runner has no server for ${url.origin}`);
    const path = `${root}${decodeURIComponent(url.pathname)}`;
    const exists = fs.statSync(path, { throwIfNoEntry: false })?.isFile();
    return new Response(exists ? fs.readFileSync(path) : null, { status: exists ? 200 : 404 });
  };
}

process.chdir(root);
await import("../../../lib/browser/mod.ts");
globalThis.location = new URL(test, "http://localhost");
globalThis.GLOBAL = { isWindow: () => false, isWorker: () => true, isShadowRealm: () => false };
globalThis.importScripts = (...references) => references.forEach((reference) => load(resolveFrom(test, reference)));
// One file makes these as it loads. With stand-ins, only the tests of the classes themselves fail.
for (const name of ["DOMMatrix", "DOMPoint", "DOMRect"]) {
  for (const variant of [name, `${name}ReadOnly`]) globalThis[variant] ??= standIn(variant);
}
globalThis.ImageData ??= standIn("ImageData");
serveSuite();
// Many tests throw from a listener on purpose. One that does so by accident fails its own assertions.
process.on("uncaughtException", () => {}).on("unhandledRejection", () => {});
setTimeout(finish, LIMIT_MS, "timed out");

try {
  load("resources/testharness.js");
  // Only now, or the harness would report by postMessage. The IDL tests ask what kind of global this is.
  const isThisGlobal = { [Symbol.hasInstance]: (value) => value === globalThis };
  globalThis.DedicatedWorkerGlobalScope ??= isThisGlobal;
  if (test.includes("idlharness")) delete globalThis.Window;
  add_test_state_callback((state) => started.set(state, state));
  add_completion_callback((tests) => {
    for (const state of tests) started.set(state, state);
    finish();
  });
  scriptsOf(root, test).forEach(load);
  if (test.endsWith(".any.js")) done();
} catch (error) {
  finish(error);
}
