// The built package in the place of fake-indexeddb: its shapes, its types, and one alias under each test runner.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each test runner.
import assert from "node:assert/strict";
import fs from "node:fs";
import { listNodes } from "../support/runtimes/nodes.js";
import { output } from "../support/processes.js";
import {
  installPackage,
  JESTS,
  nodesFor,
  runnerProject,
  testWithRunners,
  VITESTS,
} from "../support/runtimes/runners.js";
import { PROJECT, scratch } from "../support/stores.js";

const OURS = "@originfs/originfs/fake-indexeddb";

/** A folder, for `using`, in which both packages are installed. */
function projectWithBoth(files) {
  const folder = scratch();
  installPackage(folder());
  for (const name of ["fake-indexeddb", "@types"]) {
    fs.symlinkSync(`${PROJECT}node_modules/${name}`, folder("node_modules", name));
  }
  for (const [name, text] of Object.entries({ "package.json": "{}", ...files })) fs.writeFileSync(folder(name), text);
  return folder;
}

/** Prints what `import` and `require` give for each subpath of a package, in terms of its main exports. */
async function printShapes(name, subpaths) {
  const require = (await import("node:module")).createRequire(import.meta.url);
  function shapeOf(module, main) {
    const namesOf = (value) => Object.keys(main).filter((key) => main[key] === value).sort();
    if (namesOf(module).length > 0) return { is: namesOf(module), hasDefault: "default" in module };
    const exports = Object.entries(module).map(([key, value]) => [key, [typeof value, ...namesOf(value)]]);
    return { exports: Object.fromEntries(exports), __esModule: module.__esModule };
  }
  const shapes = {};
  for (const subpath of subpaths) {
    shapes[`import ${subpath}`] = shapeOf(await import(name + subpath), await import(name));
    shapes[`require ${subpath}`] = shapeOf(require(name + subpath), require(name));
  }
  console.log(JSON.stringify(shapes));
}

testWithRunners("each of fake-indexeddb's entry points has the same shape here, imported and required", () => {
  const { exports } = JSON.parse(fs.readFileSync(`${PROJECT}node_modules/fake-indexeddb/package.json`, "utf8"));
  const subpaths = Object.keys(exports).map((name) => name.slice(1)).filter((subpath) => subpath !== "/auto");
  using folder = projectWithBoth({ "shapes.mjs": `(${printShapes})(process.argv[2], ${JSON.stringify(subpaths)});` });
  const shapesOf = (name) => JSON.parse(output(listNodes()[0].program, ["shapes.mjs", name], { cwd: folder() }));
  const shapes = shapesOf(OURS);
  assert.deepEqual(shapes, shapesOf("fake-indexeddb"));
  assert.deepEqual(shapes["require /lib/FDBKeyRange"].is, ["IDBKeyRange"]);
});

const WITH_DOM = `
  import "${OURS}/auto";
  import fallback, { forceCloseDatabase, IDBFactory, IDBKeyRange } from "${OURS}";
  import FDBFactory from "${OURS}/lib/FDBFactory";
  import { IDBDatabase } from "@originfs/originfs";
  export const factories: IDBFactory[] = [fallback, new IDBFactory(), new FDBFactory()];
  export const range: IDBKeyRange = IDBKeyRange.only(1);
  globalThis.indexedDB = new IDBFactory();
  globalThis.IDBKeyRange = IDBKeyRange;
  globalThis.IDBDatabase = IDBDatabase;
  const database: IDBDatabase = fallback.open("db").result;
  forceCloseDatabase(database);
  // @ts-expect-error The types are not \`any\`.
  new FDBFactory().open(1);`;

const WITHOUT_DOM = `
  import { IDBDatabase, IDBFactory, IDBKeyRange } from "${OURS}";
  export const isOpen: boolean = new IDBFactory().open("db").result instanceof IDBDatabase;
  export const isIn: boolean = IDBKeyRange.bound(1, 2).includes(1);
  // @ts-expect-error The types are not \`any\`.
  IDBKeyRange.bound(1);`;

testWithRunners("the types are the DOM's where a program has those, and stand alone where it has not", () => {
  using folder = projectWithBoth({ "dom.mts": WITH_DOM, "dom.cts": WITH_DOM, "plain.mts": WITHOUT_DOM });
  const tsc = [`${PROJECT}node_modules/typescript/bin/tsc`, "--strict", "--noEmit", "--skipLibCheck"];
  const errorsOf = (args) => output(listNodes()[0].program, [...tsc, ...args.split(" ")], { cwd: folder() });
  assert.equal(errorsOf("--module nodenext --lib esnext,dom dom.mts dom.cts"), "");
  // As ts-jest resolves, without `exports`.
  assert.equal(errorsOf("--module commonjs --esModuleInterop --lib esnext,dom dom.cts"), "");
  assert.equal(errorsOf("--module nodenext --lib esnext plain.mts"), "");
});

/** Tests for any runner. They need `IDBFactory`, `FDBKeyRange` and `fakeTimers`. */
const SUITE = `
  const asked = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  async function storeAndRead(factory, value) {
    const request = factory.open("db");
    request.onupgradeneeded = () => request.result.createObjectStore("s").put(value, 1);
    return asked((await asked(request)).transaction("s").objectStore("s").get(FDBKeyRange.only(1)));
  }
  test("a value comes back as one of the test's own", async () => {
    const value = { when: new Date(5), tags: new Set(["a"]), list: [{ bytes: new Uint8Array([1]) }] };
    expect(await storeAndRead(indexedDB, value)).toStrictEqual(value);
    expect(indexedDB).toBeInstanceOf(IDBFactory);
  });
  test("a new factory is empty, and fake timers do not stop it", async () => {
    const restore = fakeTimers();
    expect(await storeAndRead(new IDBFactory(), "new").finally(restore)).toBe("new");
  });`;

const UNDER_JEST = `
  const { IDBFactory } = require("fake-indexeddb");
  const FDBKeyRange = require("fake-indexeddb/lib/FDBKeyRange");
  const fakeTimers = () => jest.useFakeTimers("modern").useRealTimers;
  ${SUITE}
  test("resetModules() gives an empty default factory", async () => {
    expect(await require("fake-indexeddb").databases()).toHaveLength(1);
    jest.resetModules();
    require("fake-indexeddb/auto");
    expect(require("fake-indexeddb/lib/fakeIndexedDB")).toBe(indexedDB);
    expect(await storeAndRead(indexedDB, "again")).toBe("again");
  });`;

for (const runner of JESTS) {
  testWithRunners(`one line of moduleNameMapper replaces fake-indexeddb under ${runner}`, async () => {
    const jest = { transform: {}, moduleNameMapper: { "^fake-indexeddb(.*)$": `${OURS}$1` } };
    using project = runnerProject(runner, {
      "package.json": JSON.stringify({ jest }),
      "swap.test.js": `require("fake-indexeddb/auto"); ${UNDER_JEST}`,
    });
    for (const name of ["node", "jsdom"]) assert.match(await project.passes([`--env=${name}`]), /3 passed/);
  });
}

const UNDER_VITEST = `
  import "fake-indexeddb/auto";
  import { IDBFactory } from "fake-indexeddb";
  import FDBKeyRange from "fake-indexeddb/lib/FDBKeyRange";
  import { expect, test, vi } from "vitest";
  const fakeTimers = () => vi.useFakeTimers().useRealTimers;
  ${SUITE}`;

for (const runner of VITESTS) {
  testWithRunners(`one alias replaces fake-indexeddb under ${runner}`, async () => {
    using project = runnerProject(runner, {
      "vitest.config.mjs": `export default { resolve: { alias: { "fake-indexeddb": "${OURS}" } } };`,
      "swap.test.mjs": UNDER_VITEST,
    });
    const [node] = nodesFor(runner, "jsdom");
    assert.match(await project.passes(["--environment=jsdom"], { node }), /2 passed/);
  });
}
