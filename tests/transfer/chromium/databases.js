// Databases with every kind of key and value, for a real Chromium to write. Each function can be run in a page.

/** Values by their names. A page makes them to store, and the test again to compare. */
export function sampleValues() {
  const noise = (length) => {
    let state = 1;
    return Uint8Array.from({ length }, () => (state = Math.imul(state, 1_103_515_245) + 12_345) >>> 24);
  };
  const cycle = { list: [], map: new Map(), set: new Set() };
  cycle.list.push(cycle, cycle.list);
  cycle.map.set(cycle, cycle.set).set({ key: [1] }, undefined).set(undefined, { value: [2] });
  cycle.set.add(cycle.map).add(NaN);
  const { buffer } = noise(32);
  const views = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array]
    .concat(Float32Array, Float64Array, BigInt64Array, BigUint64Array, DataView);
  const resizable = new ArrayBuffer(6, { maxByteLength: 64 });
  const date = new Date(-1);
  const error = (Class, ...rest) => Object.assign(new Class(...rest), { stack: "the stack" });
  return {
    primitives: [undefined, null, true, false, 0, -0, -1, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 - 1, 0.1, NaN, -Infinity],
    bigints: [0n, -1n, 2n ** 64n, -(7n ** 99n)],
    strings: ["", "é", "a😀", "\ud800", "\0", "\ufeffmark"],
    boxed: [true, false, -0, 5n, "s😀"].map(Object),
    patterns: [/a\/b/dgimsy, /\p{L}/u, new RegExp("a", "v")],
    names: JSON.parse(`{ "__proto__": 1, "7": 2, "4294967295": 3, "": 4, "-1": 5, "toString": 6 }`),
    sparse: Object.assign([], { 3: "a", 4_000_000_000: "b", named: true }),
    dense: Object.assign([1, [2]], { named: {} }),
    cycle,
    shared: [date, date, buffer, ...views.map((View) => new View(buffer, 8, 2)), date],
    resizable: [new Uint16Array(resizable, 2), new DataView(resizable, 1, 2)],
    errors: [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].map((Class) =>
      error(Class)
    ),
    cause: error(TypeError, "outer", { cause: [error(RangeError, "inner 😀", { cause: undefined })] }),
    packed: "again and ".repeat(30_000),
    wrapped: noise(200_000),
    packedAndWrapped: [noise(100_000), "again and ".repeat(100_000)],
  };
}

/** Keys of every type, in order. */
export function sampleKeys() {
  const bytes = (...list) => Uint8Array.from(list).buffer;
  return [
    ...[-Infinity, -1.5, 0, 1, 255, 256, Infinity, new Date(-5), new Date(5)],
    ...["", "\0", "a", "a~\x7f\x80\u3fff\u4000\ud800\uffff", "b"],
    ...[bytes(), bytes(0), bytes(0, 0, 0, 0, 0, 0, 0, 0), bytes(0, 0, 0, 0, 0, 0, 0, 0, 0), bytes(255)],
    ...[[], [1], [1, "a", [new Date(0), bytes(9)]], [2], [[]], [[], []]],
  ];
}

/** Defines `open` and `write`, for the other functions. */
function defineHelpers() {
  globalThis.open = (factory, name, version, upgrade) =>
    new Promise((resolve) => {
      const request = factory.open(name, version);
      request.onupgradeneeded = () => upgrade(request.result, request.transaction);
      request.onsuccess = () => resolve(request.result);
    });
  globalThis.write = (db, name, body) =>
    new Promise((oncomplete, onabort) => {
      body(Object.assign(db.transaction(name, "readwrite"), { oncomplete, onabort }).objectStore(name));
    });
}

export const PAGE_SCRIPT = `${sampleValues}; ${sampleKeys}; (${defineHelpers})();`;

export async function writeSamples() {
  const db = await open(indexedDB, "samples \ud800", 7, (db) => {
    for (const name of ["values", "keys", "deleted", "cleared"]) db.createObjectStore(name);
    const people = db.createObjectStore("people", { keyPath: "meta.id", autoIncrement: true });
    people.createIndex("deleted", "name");
    people.createIndex("tags", "tags", { multiEntry: true });
    people.createIndex("both", ["name", "meta.id"], { unique: true });
    people.deleteIndex("deleted");
    db.createObjectStore("spent", { autoIncrement: true }).put("the last", 2 ** 53);
    db.createObjectStore("itself", { keyPath: "" }).put("own key");
    db.createObjectStore("pairs", { keyPath: ["a", "b"] }).put({ a: 1, b: 2 });
  });
  await write(db, "values", (store) => Object.entries(sampleValues()).forEach(([key, value]) => store.put(value, key)));
  await write(db, "keys", (store) => sampleKeys().reverse().forEach((key, i) => store.put(i, key)));
  await write(db, "people", (store) => ["Ada", "Bo", "Cy"].forEach((name) => store.put({ name, tags: [name, "all"] })));
  await write(db, "people", (store) => store.delete(3));
  for (const name of ["deleted", "cleared"]) await write(db, name, (store) => store.put(new Blob(["gone"]), 1));
  await write(db, "cleared", (store) => store.clear());
  db.close();
  (await open(indexedDB, db.name, 8, (db) => db.deleteObjectStore("deleted"))).close();
  (await open(indexedDB, "deleted", 1, (db) => db.createObjectStore("s").put(1, 1))).close();
  await new Promise((onsuccess) => Object.assign(indexedDB.deleteDatabase("deleted"), { onsuccess }));
}

/** Writes the objects that are the browser's own. */
export async function writeHosts(longBytes) {
  const bucket = await navigator.storageBuckets.open("inbox");
  await open(bucket.indexedDB, "mail", 1, (db) => db.createObjectStore("s").put("in a bucket", 1));
  const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle("é", { create: true });
  const handle = await folder.getFileHandle("a\u4e00", { create: true });
  const inBucket = await (await bucket.getDirectory()).getFileHandle("b", { create: true });
  const blob = new Blob(["text"], { type: "text/plain" });
  const file = new File(["content"], "né.txt", { type: "a/b", lastModified: 1_700_000_000_123 });
  const chosen = new DataTransfer();
  chosen.items.add(file);

  const { subtle } = crypto;
  const rsa = { modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1) };
  const signers = [
    { name: "HMAC", hash: "SHA-384" },
    { name: "ECDSA", namedCurve: "P-384", hash: "SHA-256" },
    { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256", ...rsa },
    { name: "Ed25519" },
  ];
  const signed = [];
  for (const algorithm of signers) {
    const made = await subtle.generateKey(algorithm, false, ["sign", "verify"]);
    const { privateKey = made, publicKey = made } = made;
    signed.push({
      algorithm,
      privateKey,
      publicKey,
      signature: await subtle.sign(algorithm, privateKey, new Uint8Array(1)),
    });
  }
  const values = {
    blobs: [blob, handle, file, blob, new Blob([]), chosen.files],
    lone: new Blob(["the only copy"]),
    long: new Blob([Uint8Array.from({ length: longBytes }, (_, i) => i % 251)]),
    wrapped: [blob, sampleValues().wrapped],
    handles: [folder, inBucket],
    signed,
    secrets: [
      await subtle.importKey("raw", new Uint8Array(16).fill(7), "AES-GCM", true, ["encrypt", "wrapKey"]),
      await subtle.importKey("raw", new Uint8Array(4), "PBKDF2", false, ["deriveBits"]),
    ],
    exception: new DOMException("stopped", "AbortError"),
    point: { at: new DOMPoint(1, 2) },
  };
  const db = await open(indexedDB, "hosts", 1, (db) => db.createObjectStore("s"));
  await write(db, "s", (store) => Object.entries(values).forEach(([key, value]) => store.put(value, key)));
}

/** Enough for LevelDB to make tables. Each value says which it is, and in which round it was written. */
export async function writeMany([count, round]) {
  const db = await open(indexedDB, "many", 1, (db) => db.createObjectStore("s"));
  const valueAt = (i) => ({ mark: `record ${i}.`, round, noise: crypto.getRandomValues(new Uint8Array(3000)) });
  await write(db, "s", (store) => Array.from({ length: count }, (_, i) => store.put(valueAt(i), i)));
}

/** Changes all that `writeMany` wrote and adds to it, in a transaction that never ends. */
export async function leaveUnfinished(count) {
  const store = (await open(indexedDB, "many", 1)).transaction("s", "readwrite").objectStore("s");
  store.delete(IDBKeyRange.upperBound(10));
  for (let i = 5; i < 2 * count; i++) store.put({ round: "unfinished", noise: new Uint8Array(1000) }, i);
  await new Promise((resolve) => {
    const keepBusy = () => store.get(0).onsuccess = () => resolve(void keepBusy());
    keepBusy();
  });
}
