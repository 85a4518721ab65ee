// Runs fake-indexeddb's own unit tests, from a checkout of it, on our entry point in its place:
//   deno run -A tests/conformance/suites/fake_indexeddb.js CHECKOUT
// Deno only: it is a program, not a test.
import assert from "node:assert";
import fs from "node:fs";
import { basename, join, resolve } from "node:path";
import { runInThisContext } from "node:vm";
import * as esbuild from "esbuild";
import { IDBKeyRange, indexedDB } from "../../../lib/fake_indexeddb/mod.ts";

const TIME_LIMIT_MS = 5000;
const OURS = new URL("../../../lib/fake_indexeddb/", import.meta.url).href;

/** The tests that must fail, by the start of their names, and why. */
const EXPECTED_FAILURES = {
  "binarySearchTree > ": "It tests the tree in which that package keeps its records.",
  "fakeIndexedDB Tests > FakeDOMStringList > ": "It constructs a class that the package does not export.",
  "fakeIndexedDB Tests > Transaction Rollback > Rollback of versionchange transaction":
    "It reads the private fields _rawObjectStore and _rawIndex.",
  "forceCloseDatabase > should not fire a close event on another database with the same name":
    "It reads the private field _closed.",
};

/** Each is `{ name, run }`. */
const tests = [];

/** Where an import of the package's source leads here. Undefined for a module that the package does not export. */
function ourModule(specifier) {
  // The suite loads `auto` in two ways, and expects it to run both times.
  if (specifier.includes("/auto/")) return `${OURS}auto.ts?${basename(specifier)}`;
  if (specifier.includes("/lib/")) return undefined;
  const name = basename(specifier, ".js");
  return name === "index" ? `${OURS}mod.ts` : `${OURS}lib/${name}.ts`;
}

const swapImports = {
  name: "our entry points",
  setup(build) {
    build.onResolve({ filter: /^assert$/ }, () => ({ path: "node:assert", external: true }));
    build.onResolve({ filter: /^\.\.\// }, ({ path }) => {
      const ours = ourModule(path);
      return ours ? { path: ours, external: true } : { path, namespace: "internal" };
    });
    build.onLoad({ filter: /./, namespace: "internal" }, ({ path }) => {
      return { contents: `export default class { constructor() { throw new Error("${path} is internal"); } }` };
    });
  },
};

/** Runs a test or a hook of Mocha's, which ends by its promise or, if it takes one, by its callback. */
function callMocha(body) {
  if (body.length === 0) return body();
  return new Promise((resolve, reject) => body((error) => error ? reject(error) : resolve()));
}

/** Loads the suite that is written for Mocha, with as much of Mocha as it uses. */
async function loadMochaSuite(folder) {
  const groups = [];
  globalThis.describe = (name, define) => {
    groups.push({ name, hooks: [] });
    define();
    groups.pop();
  };
  globalThis.beforeEach = (hook) => groups.at(-1).hooks.push(hook);
  globalThis.it = (title, body) => {
    const around = [...groups];
    const name = [...around.map((group) => group.name), title].join(" > ");
    async function run() {
      for (const hook of around.flatMap((group) => group.hooks)) await callMocha(hook);
      await callMocha(body);
    }
    tests.push({ name, run });
  };
  for (const file of fs.readdirSync(folder).sort()) {
    const options = { bundle: true, write: false, format: "esm", tsconfigRaw: {}, plugins: [swapImports] };
    const { outputFiles } = await esbuild.build({ entryPoints: [join(folder, file)], ...options });
    await import(URL.createObjectURL(new Blob([outputFiles[0].text], { type: "text/javascript" })));
  }
  await esbuild.stop();
}

/** Runs a test of QUnit's, which says how many assertions it will make. */
async function callQUnit(body) {
  const endings = [];
  const failures = [];
  let made = 0;
  let expected;
  const counted = (check) => (...args) => {
    made++;
    try {
      check(...args);
    } catch (error) {
      failures.push(error);
    }
  };
  const checks = { ok: counted(assert.ok), equal: counted(assert.equal), deepEqual: counted(assert.deepStrictEqual) };
  // QUnit 1 has them as globals too.
  Object.assign(globalThis, checks);
  body({
    ...checks,
    expect: (count) => expected = count,
    async() {
      const { promise, resolve } = Promise.withResolvers();
      endings.push(promise);
      return resolve;
    },
  });
  await Promise.all(endings);
  if (failures.length > 0) throw failures[0];
  assert.equal(made, expected ?? made, `It made ${made} assertions, not ${expected}`);
}

/** Loads the scripts of the page that is written for QUnit. */
function loadQUnitSuite(folder) {
  let group;
  globalThis.QUnit = {
    start() {},
    module: (name) => group = name,
    test: (title, body) => tests.push({ name: `${group} > ${title}`, run: () => callQUnit(body) }),
  };
  globalThis.window = { indexedDBmock: indexedDB, IDBKeyRangemock: IDBKeyRange };
  Object.defineProperty(globalThis, "location", { value: { search: "" } });
  const page = fs.readFileSync(join(folder, "index.html"), "utf8");
  for (const [, file] of page.matchAll(/<script src="([\w.]+)"/g)) {
    runInThisContext(fs.readFileSync(join(folder, file), "utf8"), { filename: file });
  }
  delete globalThis.window;
}

/** Resolves to what made a test fail, if anything did. Many of them assert inside listeners. */
async function failureOf({ run }) {
  const { promise: interrupted, reject } = Promise.withResolvers();
  const timer = setTimeout(() => reject(new Error("It timed out")), TIME_LIMIT_MS);
  process.on("uncaughtException", reject);
  try {
    await Promise.race([run(), interrupted]);
    return undefined;
  } catch (error) {
    return `${error?.message ?? error}`;
  } finally {
    clearTimeout(timer);
    process.off("uncaughtException", reject);
  }
}

const suites = resolve(process.argv[2], "src/test");
await loadMochaSuite(join(suites, "fakeIndexedDB"));
loadQUnitSuite(join(suites, "indexedDBmock"));

const counts = { passed: 0, expected: 0, unexpected: 0 };
for (const test of tests) {
  const failure = await failureOf(test);
  const reason = Object.entries(EXPECTED_FAILURES).find(([start]) => test.name.startsWith(start))?.[1];
  if (failure === undefined && !reason) {
    counts.passed++;
  } else if (failure !== undefined && reason) {
    counts.expected++;
    console.log(`expected: ${test.name}. ${reason}`);
  } else {
    counts.unexpected++;
    console.log(`UNEXPECTED: ${test.name}: ${failure ?? "It passes, but is listed as failing"}`);
  }
}
console.log(`${counts.passed} of ${tests.length} passed; ${counts.expected} failed as expected`);
process.exit(counts.unexpected > 0 ? 1 : 0);
