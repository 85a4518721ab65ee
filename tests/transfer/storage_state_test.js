// The databases and localStorage of Playwright's storage state. round_trip_test.js has states of a real Playwright.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { exportStorageState, importStorageState } from "../../transfer.ts";
import { asked } from "../support/databases.js";
import { save } from "../support/files.js";
import { describeData, writeRandomData } from "../support/data/origin_data.js";
import { originfs } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

function stateOf(records, database = {}) {
  const stores = [{ name: "s", autoIncrement: false, indexes: [], records }];
  const indexedDB = [{ name: "db", version: 1, stores, ...database }];
  return { cookies: [], origins: [{ origin: ORIGIN, localStorage: [{ name: "k", value: "v" }], indexedDB }] };
}

async function valuesIn(site) {
  const database = await asked(site.indexedDB.open("db"));
  const values = await asked(database.transaction("s").objectStore("s").getAll());
  database.close();
  return values;
}

async function makeDatabase(factory, fill) {
  const request = factory.open("db");
  request.onupgradeneeded = () => fill(request.result.createObjectStore("s", { autoIncrement: true }));
  (await asked(request)).close();
}

const DATE = { d: "1970-01-01T00:00:00.005Z" };
const ENCODINGS = {
  new: ["o", "map", ["m", DATE, ["a", 1, ["s", { ref: 1 }]]], "again", { ref: 3 }],
  old: {
    id: 1,
    o: [
      { k: "map", v: { id: 2, m: [{ k: DATE, v: { id: 3, a: [1, { id: 4, s: [{ ref: 1 }] }] } }] } },
      { k: "again", v: { ref: 3 } },
    ],
  },
  "mixed, as an earlier release wrote it,": {
    id: 1,
    o: [{ k: "map", v: ["m", DATE, { id: 3, a: [1, ["s", { ref: 1 }]] }] }, { k: "again", v: { ref: 3 } }],
  },
};

for (const [name, valueEncoded] of Object.entries(ENCODINGS)) {
  Deno.test(`a value in the ${name} encoding keeps its types and its shared objects`, async () => {
    using f = fresh();
    await importStorageState(f.store, stateOf([{ key: 1, valueEncoded }]), { records: true });
    const [value] = await valuesIn(f.site);
    const [[key, list]] = value.map;
    assert.deepEqual([key, list[0]], [new Date(5), 1]);
    assert.equal(value.again, list);
    assert.ok(list[1].has(value));
  });
}

Deno.test("a record that cannot be made again is named, and costs no other", async () => {
  using f = fresh();
  const records = [
    { key: 1, valueEncoded: ["z", 1] },
    { key: 2, valueEncoded: { future: true } },
    { keyEncoded: { o: [], id: 1 }, value: "its key was a buffer" },
    { key: 4, value: "kept" },
    { value: "its key was 0" },
    { key: 6 },
  ];
  fs.writeFileSync(f.folder("state.json"), JSON.stringify(stateOf(records)));
  const { status, stderr } = originfs(["import", "--records", f.path, f.folder("state.json")]);
  assert.equal(status, 1);
  assert.match(stderr, /Record 1 of "s" .* unknown\n.*Record 2 .* unknown\n.*Record 3 .* binary key\n/);
  assert.match(stderr, /Record 5 .* did not save its key.*\n.*Record 6 .* is now undefined/);
  assert.deepEqual(await valuesIn(f.site), ["kept", undefined]);
});

Deno.test("a database's version may be a number in quotes, and any other mistake in it is named", async () => {
  using f = fresh();
  const load = (database, records = []) => importStorageState(f.store, stateOf(records, database), { records: true });
  await load({ version: "3" });
  assert.deepEqual(await f.site.indexedDB.databases(), [{ name: "db", version: 3 }]);
  for (const version of ["three", "", 0, 1.5, null, true]) {
    await assert.rejects(load({ version }), /"db" is malformed: its "version" must be a whole number/);
  }
  await assert.rejects(load({ stores: {} }), /"stores" is not a list/);
  await assert.rejects(load({}, [{ key: 1, valueEncoded: ["a", { ref: 2 }] }]), /refers to an object/);
});

Deno.test("an import of files alone names the rest, with the way to get it", async () => {
  using f = fresh();
  const state = stateOf([]);
  await assert.rejects(
    importStorageState(f.store, state),
    /no OPFS in it, only IndexedDB and localStorage. Set the op/,
  );
  state.origins.push({ origin: "https://other.example", opfs: [] });
  state.cookies.push({ name: "session" });
  assert.deepEqual((await importStorageState(f.store, state)).ignored, [
    `The IndexedDB and localStorage of ${ORIGIN}. Set the option records to import that too.`,
    "The cookies, since a store keeps none.",
  ]);
  fs.writeFileSync(f.folder("state.json"), JSON.stringify(state));
  const run = (...args) => originfs(["import", f.path, f.folder("state.json"), ...args]).stderr;
  assert.match(run(), /ignored: The IndexedDB and localStorage of https:\/\/example.com. Add --records/);
  assert.match(run(ORIGIN), /no OPFS for https:\/\/example.com, only IndexedDB and localStorage. Add --records/);
});

Deno.test("a state gives the same result however its JSON was saved", async () => {
  using from = fresh();
  await writeRandomData({ seed: 1, level: 1, owner: from.site });
  const expected = await describeData({ owner: from.site });
  const state = await exportStorageState(from.store, { records: true });
  // The order of a plain value's own properties is data.
  const reordered = (value, key) => {
    if (Array.isArray(value)) return value.map((item) => reordered(item));
    if (key === "value" || Object(value) !== value) return value;
    return Object.fromEntries(Object.entries(value).reverse().map(([key, field]) => [key, reordered(field, key)]));
  };
  const pretty = JSON.stringify(state, null, "\t").replaceAll("\n", "\r\n");
  const files = [
    Buffer.from(JSON.stringify(state)),
    Buffer.from(JSON.stringify(reordered(state))),
    Buffer.from(`\ufeff${pretty}\r\n`),
    Buffer.from(pretty, "utf16le"),
    Buffer.from(`\ufeff${pretty}`, "utf16le"),
    Buffer.from(`\ufeff${pretty}`, "utf16le").swap16(),
  ];
  for (const bytes of files) {
    using to = fresh();
    await importStorageState(to.store, bytes, { records: true });
    assert.equal(await describeData({ owner: to.site }), expected);
  }
});

Deno.test("an export of records names all that a state has no place for", async () => {
  using f = fresh();
  const date = new Date(1);
  await makeDatabase(f.site.indexedDB, (store) => {
    store.put([new Array(2), date, date, new TypeError("m", { cause: 1 }), new Uint8Array(4).subarray(1)]);
    store.put("gone", 9);
    store.delete(9);
  });
  await f.site.caches.open("pages");
  await makeDatabase((await f.site.storageBuckets.open("inbox")).indexedDB, (store) => store.put(1));
  f.store.origin(ORIGIN, { topLevelSite: "https://top.example" }).localStorage.setItem("k", "v");
  const messages = [];
  await exportStorageState(f.store, { records: true, onIgnored: (message) => messages.push(message) });
  assert.deepEqual(messages.map((message) => message.replace("A storage state has no place for ", "")), [
    `what is in "buckets/inbox" of ${ORIGIN}`,
    `${ORIGIN} in the partition https://top.example`,
    `the holes and named properties of arrays in "s" of "db" of ${ORIGIN}`,
    `the sharing of dates, patterns, errors and buffers in "s" of "db" of ${ORIGIN}`,
    `the causes of errors in "s" of "db" of ${ORIGIN}`,
    `the classes of errors in "s" of "db" of ${ORIGIN}`,
    `the bytes around typed arrays in "s" of "db" of ${ORIGIN}`,
    `the cache "pages" of ${ORIGIN}`,
    `the position of the key generator of "s" of "db" of ${ORIGIN}`,
  ]);
  const { status, stderr } = originfs(["export", "--records", f.path, f.folder("state.json")]);
  assert.equal(status, 0);
  for (const message of messages) assert.ok(stderr.includes(`ignored: ${message}\n`), message);
});

Deno.test("an export names no key generator that its keys bring back", async () => {
  using f = fresh();
  await makeDatabase(f.site.indexedDB, (store) => store.put("below the first generated key", -1));
  const { origins } = await exportStorageState(f.store, { records: true, onIgnored: assert.fail });
  assert.equal(origins[0].indexedDB[0].stores[0].records[0].key, -1);
});

Deno.test("a Blob fails an export of records, with its place", async () => {
  using f = fresh();
  await makeDatabase(f.site.indexedDB, (store) => store.put({ photo: new Blob(["x"]) }));
  await assert.rejects(exportStorageState(f.store, { records: true }), {
    name: "TypeError",
    message: /"s" of "db" cannot be exported: it has a Blob in it/,
  });
});

Deno.test("an array with more holes than a state could spell out fails an export at once", async () => {
  using f = fresh();
  await makeDatabase(f.site.indexedDB, (store) => store.put(Object.assign([], { 4_000_000_000: "last" })));
  await assert.rejects(exportStorageState(f.store, { records: true }), {
    name: "TypeError",
    message: /"s" of "db" cannot be exported: its arrays have 4000000000 holes/,
  });
});

Deno.test("a record that an import refuses is named by its key, even one that JSON lacks", async () => {
  using f = fresh();
  const indexes = [{ name: "i", keyPath: "name", unique: true }];
  const keyEncoded = ["a", { ab: { b: "AQI=" } }, { v: "Infinity" }];
  const records = [{ key: 1, value: { name: "same" } }, { keyEncoded, value: { name: "same" } }];
  const state = stateOf([], { stores: [{ name: "s", indexes, records }] });
  await assert.rejects(importStorageState(f.store, state, { records: true }), /The record \["0x0102","Infinity"\] of/);
});

Deno.test("a state that would be too large to import is refused before any of it is written", async () => {
  using f = fresh();
  const root = await f.site.storage.getDirectory();
  for (const name of ["a", "b"]) await save(root, name, { type: "truncate", size: 200 * MiB });
  const { status, stdout, stderr } = originfs(["export", "--format", "playwright", f.path, "-"]);
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(stderr, /at most \d+ bytes of JSON.*tar archive/);
});
