// Random data for an origin, and a description of all that one has.
//
// Both functions stand alone, so that they run in a real page as they do on a site. `owner` is the site, or undefined
// for the page.

/**
 * Writes random files, databases, caches and localStorage. `level` says which types of values it may use: 0 for what
 * the first Playwright keeps in a storage state, 1 for what the newest keeps, and 2 for all.
 */
export async function writeRandomData({ seed, level, owner }) {
  const { storage, storageBuckets } = owner ?? navigator;
  const { indexedDB, caches, localStorage, origin } = owner ?? globalThis;
  let state = seed * 7919 + 1;
  const below = (limit) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return Math.floor(state / 2 ** 32 * limit);
  };
  const pick = (list) => list[below(list.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, (_, i) => make(i));
  const bytes = (length) => Uint8Array.from({ length }, () => below(256));
  const words = ["", "a", "é", "日本", "😀", "\0", "\r\n", "\u2028", "`${x}`", "</script>", '"\\', "ref", "v", "10"];
  const name = () => pick(["n", "é", "😀", "a b", "'`"]) + below(1000);
  const text = () => some(3, () => pick(level === 2 ? [...words, "\ud800"] : words)).join("");
  const number = () => pick([0, 1, -1, 2 ** 31, -(2 ** 53), 0.1, 1e300, below(1e6)]);
  const date = () => new Date(below(2e12) - 1e11);
  const asked = (request) =>
    new Promise((ok, fail) => Object.assign(request, { onsuccess: () => ok(request.result), onerror: fail }));

  async function writeFiles(directory, depth) {
    const handles = [directory];
    for (let i = below(3); i >= 0; i--) {
      const file = await directory.getFileHandle(`f${i}${name()}`, { create: true });
      const stream = await file.createWritable();
      await stream.write(bytes(pick([0, 10, 70_000])));
      await stream.close();
      handles.push(file);
    }
    if (depth === 0) return handles;
    return [...handles, ...await writeFiles(await directory.getDirectoryHandle(name(), { create: true }), depth - 1)];
  }

  async function makeKeys() {
    const { subtle } = crypto;
    const pair = await subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, true, ["sign", "verify"]);
    return [
      await subtle.importKey("raw", bytes(32), "AES-GCM", true, ["encrypt", "decrypt"]),
      await subtle.importKey("raw", bytes(20), { name: "HMAC", hash: "SHA-256" }, false, ["sign"]),
      pair.publicKey,
      pair.privateKey,
    ];
  }

  const handles = level > 0 ? await writeFiles(await storage.getDirectory(), 2) : [];
  const cryptoKeys = level === 2 ? await makeKeys() : [];
  const views = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
  views.push(Float32Array, Float64Array, BigInt64Array, BigUint64Array);
  const leaves = [
    [text, number, date, () => null, () => undefined, () => below(2) === 0, () => -(7n ** BigInt(below(60)))],
    [() => /a+\/[é]/giu, () => new Error(name())],
    level > 0 && [() => pick([NaN, Infinity, -Infinity]), () => new Date(NaN), () => bytes(below(20)).buffer],
    level > 0 && [() => new (pick(views))(bytes(16).buffer)],
    level === 2 && [
      () => -0,
      () => Object(pick([true, 1.5, "boxed", 5n])),
      () => new DataView(bytes(9).buffer, 2, 5),
      () => new Uint16Array(bytes(12).buffer, 4, 2),
      () => new ArrayBuffer(3, { maxByteLength: 8 }),
      () => new (pick([TypeError, RangeError, SyntaxError]))(name(), { cause: { code: below(9) } }),
      () => new DOMException(name(), "NotFoundError"),
      () => new Blob([bytes(pick([0, 5, 90_000]))], { type: pick(["", "image/png"]) }),
      () => new File([bytes(below(50))], name(), { type: "text/plain", lastModified: below(2e12) }),
      () => pick(cryptoKeys),
      () => pick(handles),
      () => pick([() => "long é ".repeat(30_000), () => bytes(150_000)])(),
    ],
  ].filter(Boolean).flat();

  /** `earlier` has the objects that it may refer to again. */
  function value(depth, earlier) {
    if (depth === 0 || below(4) === 0) {
      const leaf = pick(leaves)();
      if (level === 2 && Object(leaf) === leaf) earlier.push(leaf);
      return leaf;
    }
    if (earlier.length > 0 && below(6) === 0) return pick(earlier);
    const kind = below([2, 4, 5][level]);
    const container = [{}, [], new Map(), new Set(), new Array(9)][kind];
    earlier.push(container);
    some(4, (i) => {
      const item = value(depth - 1, earlier);
      if (kind === 2) container.set(value(depth - 1, earlier), item);
      else if (kind === 3) container.add(item);
      else container[[pick(words), i, , , pick([2, 7, "named"])][kind]] = item;
    });
    return container;
  }

  /** Playwright keeps shared objects only in a value that is more than JSON. */
  const whole = () => level === 2 ? value(3, []) : pick([() => [date(), value(3, [])], text, number])();

  function key(depth = 2) {
    const makers = [number, text, date, level > 0 && (() => bytes(below(5)).buffer)];
    if (depth > 0) makers.push(() => some(3, () => key(depth - 1)));
    return pick(makers.filter(Boolean))();
  }

  /** The first Playwright drops a key or a value of 0 or "". */
  const kept = (value) => level === 0 ? value || 1 : value;

  function fillStore(database, storeName, keyPath, autoIncrement) {
    const store = database.createObjectStore(storeName, { keyPath, autoIncrement });
    store.createIndex("tags", "tags", { multiEntry: true });
    store.createIndex(name(), ["tag", "serial"]);
    store.createIndex("serial", "serial", { unique: true });
    for (let serial = 3 + below(8); serial > 0; serial--) {
      const record = { serial, tag: key(), tags: some(3, () => key(1)), data: whole() };
      if (autoIncrement) store.put(record);
      else if (keyPath === null) store.put(kept(below(2) ? record : whole()), kept(key()));
      else store.put({ ...record, id: key(), at: { id: key() } });
    }
    if (level === 2 && autoIncrement) store.put({}).onsuccess = ({ target }) => store.delete(target.result);
    // Every run has every type.
    if (keyPath === null) store.put(leaves.map((make) => make()), "one of each");
  }

  async function writeDatabase(factory, databaseName) {
    const request = factory.open(databaseName, 1 + below(50));
    request.onupgradeneeded = () => {
      fillStore(request.result, "outside", null, below(2) === 0);
      fillStore(request.result, `generated ${name()}`, pick(["id", "at.id"]), true);
      fillStore(request.result, name(), pick(["id", "at.id", ["id", "serial"]]), false);
      request.result.createObjectStore("empty");
    };
    (await asked(request)).close();
  }

  async function writeCache(cacheStorage, cacheName) {
    const cache = await cacheStorage.open(cacheName);
    for (let i = 1 + below(4); i > 0; i--) {
      const url = `${pick([origin, "https://cdn.example"])}/${i}/${encodeURIComponent(name())}?q=${below(9)}`;
      const status = pick([200, 204, 404]);
      const init = { status, statusText: pick(["", "Fine"]), headers: { "x-n": `${below(99)}`, vary: "x-kind" } };
      const body = status === 204 ? null : bytes(pick([0, 30, 200_000]));
      await cache.put(new Request(url, { headers: { "x-kind": `${i}` } }), new Response(body, init));
    }
  }

  for (let i = below(2); i >= 0; i--) await writeDatabase(indexedDB, `${i}${name()}`);
  for (let i = 2 + below(5); i > 0; i--) localStorage.setItem(text(), text());
  if (level < 2) return;
  for (let i = below(2); i >= 0; i--) await writeCache(caches, `${i}${name()}`);
  const bucket = await storageBuckets.open(`bucket-${below(99)}`);
  await writeFiles(await bucket.getDirectory(), 1);
  await writeDatabase(bucket.indexedDB, name());
  await writeCache(bucket.caches, name());
}

/** Describes all that an origin has, as JSON that tells every type and every shared object apart. */
export async function describeData({ owner } = {}) {
  const { storage, storageBuckets } = owner ?? navigator;
  const { indexedDB, caches, localStorage, origin } = owner ?? globalThis;
  const asked = (request) =>
    new Promise((ok, fail) => Object.assign(request, { onsuccess: () => ok(request.result), onerror: fail }));
  const hex = (buffer) => Array.from(new Uint8Array(buffer), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const digest = async (buffer) => {
    const bytes = new Uint8Array(buffer).slice();
    return `${bytes.length}:${hex(bytes.length <= 32 ? bytes : await crypto.subtle.digest("SHA-1", bytes))}`;
  };
  const each = async (list, describe) => {
    const results = [];
    for (const item of list) results.push(await describe(item));
    return results;
  };

  async function describeKey(key) {
    const { name, length, hash, namedCurve } = key.algorithm;
    const format = { secret: "raw", public: "spki", private: "pkcs8" }[key.type];
    const proof = key.extractable
      ? crypto.subtle.exportKey(format, key)
      : crypto.subtle.sign(name, key, Uint8Array.of(1));
    return [key.type, key.extractable, [...key.usages].sort(), name, length, hash?.name, namedCurve, hex(await proof)];
  }

  async function contentsOf(value, tag, inner) {
    if (ArrayBuffer.isView(value)) return [value.byteOffset, value.byteLength, await inner(value.buffer)];
    if (tag === "ArrayBuffer") return [value.resizable, value.maxByteLength, await digest(value)];
    if (tag === "Map") return await each([...value].flat(), inner);
    if (tag === "Set") return await each(value, inner);
    if (tag === "RegExp") return [value.source, value.flags];
    if (tag === "DOMException") return [value.name, value.message];
    if (tag === "Error") return [value.name, value.message, value.stack, "cause" in value && await inner(value.cause)];
    if (tag === "Blob") return [value.type, await digest(await value.arrayBuffer())];
    if (tag === "File") return [value.name, value.lastModified, value.type, await digest(await value.arrayBuffer())];
    if (tag === "CryptoKey") return await describeKey(value);
    if (tag.startsWith("FileSystem")) return await (await storage.getDirectory()).resolve(value);
    if (tag !== "Object" && tag !== "Array") return await inner(value.valueOf());
    return [tag === "Array" && value.length, ...await each(Object.entries(value).flat(), inner)];
  }

  async function describe(value, seen = new Map()) {
    if (typeof value === "string" && value.length > 999) return await digest(new TextEncoder().encode(value));
    if (typeof value === "string") return JSON.stringify(value);
    if (Object(value) !== value) return Object.is(value, -0) ? "-0" : `${typeof value} ${value}`;
    if (seen.has(value)) return `object ${seen.get(value)}`;
    seen.set(value, seen.size);
    const tag = Object.prototype.toString.call(value).slice(8, -1);
    return { [tag]: await contentsOf(value, tag, (item) => describe(item, seen)) };
  }

  /** The key that a store would generate next. Asking for it is undone. */
  async function nextKey(database, name) {
    const transaction = database.transaction(name, "readwrite");
    const key = await asked(transaction.objectStore(name).add({}));
    transaction.abort();
    return key;
  }

  async function describeStore(database, name) {
    const store = database.transaction(name).objectStore(name);
    const indexes = [...store.indexNames].map((indexName) => store.index(indexName));
    const requests = [store.getAllKeys(), store.getAll(), ...indexes.map((index) => index.getAllKeys())];
    const [keys, values, ...indexed] = await Promise.all(requests.map(asked));
    return {
      name,
      keyPath: store.keyPath,
      nextKey: store.autoIncrement && await nextKey(database, name),
      records: await each(keys.keys(), async (i) => [await describe(keys[i]), await describe(values[i])]),
      indexes: indexes.map(({ name, keyPath, unique, multiEntry }) => ({ name, keyPath, unique, multiEntry })),
      indexed: await each(indexed, (primaryKeys) => each(primaryKeys, (key) => describe(key))),
    };
  }

  async function describeDatabase(factory, name) {
    const database = await asked(factory.open(name));
    const stores = await each(database.objectStoreNames, (storeName) => describeStore(database, storeName));
    database.close();
    return { name, version: database.version, stores };
  }

  async function describeCache(cacheStorage, name) {
    const cache = await cacheStorage.open(name);
    const entries = await each(await cache.keys(), async (request) => {
      const response = await cache.match(request);
      const head = [response.status, response.statusText, [...response.headers]];
      return [request.url.replace(origin, ""), [...request.headers], head, await digest(await response.arrayBuffer())];
    });
    return { name, entries };
  }

  async function describeFiles(directory) {
    const entries = [];
    for await (const [name, handle] of directory) {
      const isFile = handle.kind === "file";
      entries.push([
        name,
        await (isFile ? digest(await (await handle.getFile()).arrayBuffer()) : describeFiles(handle)),
      ]);
    }
    return entries.sort(([a], [b]) => a < b ? -1 : 1);
  }

  async function describeBucket(directory, factory, cacheStorage) {
    const names = (await factory.databases()).map(({ name }) => name).sort();
    return {
      files: await describeFiles(directory),
      databases: await each(names, (name) => describeDatabase(factory, name)),
      caches: await each(await cacheStorage.keys(), (name) => describeCache(cacheStorage, name)),
    };
  }

  const keys = Array.from({ length: localStorage.length }, (_, i) => localStorage.key(i)).sort();
  return JSON.stringify({
    ...await describeBucket(await storage.getDirectory(), indexedDB, caches),
    localStorage: keys.map((key) => [key, localStorage.getItem(key)]),
    buckets: await each((await storageBuckets.keys()).sort(), async (name) => {
      const bucket = await storageBuckets.open(name);
      return { name, ...await describeBucket(await bucket.getDirectory(), bucket.indexedDB, bucket.caches) };
    }),
  });
}
