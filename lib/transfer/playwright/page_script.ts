// The half of `seedPage` that runs in the page.
//
// It is text, so that no bundler, coverage tool or test runner can put a call to a helper of its own into it. Nothing
// stored is ever part of this text: steps arrive as an argument, one line of JSON each.

/** Makes values from the graphs of value_graph.ts. */
const VALUES = `
const KEY_FORMATS = { secret: "raw", public: "spki", private: "pkcs8" };

function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

async function makeBuffer({ base64, body, maxByteLength }, bodies) {
  const bytes = base64 === undefined ? new Uint8Array(await bodies[body].arrayBuffer()) : bytesOf(base64);
  const buffer = new ArrayBuffer(bytes.length, { maxByteLength });
  new Uint8Array(buffer).set(bytes);
  return buffer;
}

/** A stored handle may name an entry that is gone. That is made for a moment, since no other call gives a handle. */
async function makeHandle({ root, path, kind }) {
  let handle = await (await bucketOf(root)).getDirectory();
  let removeMade;
  for (const [i, name] of path.entries()) {
    const parent = handle;
    const method = kind === "file" && i === path.length - 1 ? "getFileHandle" : "getDirectoryHandle";
    handle = await parent[method](name).catch((error) => {
      if (error.name !== "NotFoundError") throw error;
      removeMade ??= () => parent.removeEntry(name, { recursive: true });
      return parent[method](name, { create: true });
    });
  }
  await removeMade?.();
  return handle;
}

async function makeKey({ type, data, algorithm, extractable, usages }) {
  const subtle = need(crypto.subtle, "Web Crypto");
  const importAs = (format) => subtle.importKey(format, bytesOf(data), algorithm, extractable, usages);
  // Newer algorithms take a secret's bytes under another name.
  return await importAs(KEY_FORMATS[type]).catch((error) => {
    if (type === "secret") return importAs("raw-secret");
    throw error;
  });
}

/** An object without its contents. */
function makeObject(node, bodies, valueOf) {
  switch (node.is) {
    case "Object": return {};
    case "Array": return new Array(node.length);
    case "Map": return new Map();
    case "Set": return new Set();
    case "Date": return new Date(valueOf(node.time));
    case "RegExp": return new RegExp(node.source, node.flags);
    case "boxed": return Object(valueOf(node.primitive));
    case "DOMException": return new DOMException(node.message, node.name);
    case "Error": return Object.assign(new globalThis[node.name](node.message), { stack: node.stack });
    case "ArrayBuffer": return makeBuffer(node, bodies);
    case "view": return new (need(globalThis[node.name], node.name))(valueOf(node.buffer), node.offset, node.length);
    case "Blob": return new Blob([bodies[node.body]], { type: node.type });
    case "File": return new File([bodies[node.body]], node.name, { type: node.type, lastModified: node.lastModified });
    case "CryptoKey": return makeKey(node);
    case "handle": return makeHandle(node.place);
  }
  throw new TypeError("it has a " + node.is + " in it");
}

function fill(object, is, items) {
  if (is === "Set") return items.forEach((item) => object.add(item));
  for (let i = 0; i < items.length; i += 2) {
    const property = { value: items[i + 1], writable: true, enumerable: is !== "Error", configurable: true };
    if (is === "Map") object.set(items[i], items[i + 1]);
    else Object.defineProperty(object, items[i], property);
  }
}

async function makeValue({ root, nodes }, bodies) {
  const objects = [];
  function valueOf(term) {
    if (!Array.isArray(term)) return term;
    const [tag, detail] = term;
    if (tag === "ref") return objects[detail];
    if (tag === "bigint") return BigInt(detail);
    return tag === "number" ? Number(detail) : undefined;
  }
  // A view needs its buffer.
  for (const isView of [false, true]) {
    for (const [i, node] of nodes.entries()) {
      if ((node.is === "view") === isView) objects[i] = await makeObject(node, bodies, valueOf);
    }
  }
  for (const [i, { is, items }] of nodes.entries()) if (items) fill(objects[i], is, items.map(valueOf));
  return valueOf(root);
}
`;

/** Finds buckets, and writes files through either API. An entry of the other kind under the same name is replaced. */
const FILES = `
const buckets = new Map();

/** Whatever has a root's directory, databases and caches. */
async function bucketOf(root, policies) {
  if (root === "opfs") {
    const getDirectory = () => need(navigator.storage?.getDirectory, "OPFS").call(navigator.storage);
    return { getDirectory, indexedDB, caches: globalThis.caches };
  }
  if (!buckets.has(root)) {
    const name = root.slice(root.indexOf("/") + 1);
    buckets.set(root, await need(navigator.storageBuckets, "storage buckets").open(name, policies));
  }
  return buckets.get(root);
}

const called = (action) => new Promise(action);

const handleApi = {
  top: async (root) => (await bucketOf(root)).getDirectory(),
  open: (parent, name, isFile) => parent[isFile ? "getFileHandle" : "getDirectoryHandle"](name, { create: true }),
  remove: (parent, name) => parent.removeEntry(name, { recursive: true }),
  writerOf: (file) => file.createWritable(),
};

const entryApi = {
  async top(root) {
    const request = need(globalThis.webkitRequestFileSystem, "temporary and persistent file systems");
    return (await called((ok, fail) => request(root === "temporary" ? 0 : 1, 0, ok, fail))).root;
  },
  open: (parent, name, isFile) =>
    called((ok, fail) => parent[isFile ? "getFile" : "getDirectory"](name, { create: true }, ok, fail)),
  async remove(parent, name, isFile) {
    const entry = await this.open(parent, name, isFile);
    await called((ok, fail) => entry[isFile ? "remove" : "removeRecursively"](ok, fail));
  },
  async writerOf(file) {
    const writer = await called((ok, fail) => file.createWriter(ok, fail));
    const finish = (start) =>
      called((ok, fail) => {
        writer.onwriteend = () => writer.error ? fail(writer.error) : ok();
        start();
      });
    await finish(() => writer.truncate(0));
    return { write: (bytes) => finish(() => writer.write(new Blob([bytes]))), close() {}, abort() {} };
  },
};

const apiOf = (root) => root === "temporary" || root === "persistent" ? entryApi : handleApi;

async function makeEntry(root, path, endsInFile) {
  const api = apiOf(root);
  let entry = await api.top(root);
  for (const [i, name] of path.entries()) {
    const parent = entry;
    const isFile = endsInFile && i === path.length - 1;
    entry = await api.open(parent, name, isFile).catch(async (error) => {
      if (error.name !== "TypeMismatchError") throw error;
      await api.remove(parent, name, !isFile);
      return api.open(parent, name, isFile);
    });
  }
  return entry;
}
`;

/** Replaces a database with an empty one. */
const DATABASES = `
function answerTo(request) {
  return called((ok, fail) => {
    request.onsuccess = () => ok(request.result);
    request.onerror = () => fail(request.error);
    request.onblocked = () => fail(new InUse());
  });
}

/** A key generator moves past any number that is used as a key. */
function moveGenerator(store, key) {
  if (store.keyPath === null) store.put(null, key);
  else store.put(store.keyPath.split(".").reduceRight((value, name) => ({ [name]: value }), key));
  store.delete(key);
}

async function makeDatabase(factory, { name, version, stores }) {
  await answerTo(factory.deleteDatabase(name));
  const request = factory.open(name, version);
  request.onupgradeneeded = () => {
    for (const { name, keyPath, autoIncrement, lastGenerated, indexes } of stores) {
      const store = request.result.createObjectStore(name, { keyPath, autoIncrement });
      if (autoIncrement && lastGenerated) moveGenerator(store, lastGenerated);
      for (const index of indexes) store.createIndex(index.name, index.keyPath, index);
    }
  };
  return await answerTo(request);
}
`;

/** Carries out the steps of seed_steps.ts. */
const STEPS = `
class Missing extends Error {}
class InUse extends Error {}

function need(feature, name) {
  if (feature) return feature;
  const why = isSecureContext ? "" : ", which is no secure context,";
  throw new Missing("The page" + why + " has no " + name + ", so all that needs that is left out");
}

const report = { files: 0, records: 0, skipped: [] };
const missing = new Set();
/** The start of a line whose end has yet to come. */
let unfinished = "";
/** The bodies for the next record or response, and the parts of the next body. */
let bodies = [];
let parts = [];
/** Each of these is undefined if it could not be opened, and then what was meant for it is passed over. */
let writer;
let database;
let cache;
/** Records that wait to share a transaction. */
let waiting = [];

/** Notes what a step could not carry, unless its error would fail the next steps too. */
function skip(what, error) {
  if (error instanceof InUse || error.name === "QuotaExceededError") throw error;
  if (!(error instanceof Missing)) report.skipped.push(what + " is left out: " + error.message);
  else if (!missing.has(error.message)) report.skipped.push(error.message);
  if (error instanceof Missing) missing.add(error.message);
}

async function storeWaiting() {
  if (waiting.length === 0) return;
  const transaction = database.transaction([...database.objectStoreNames], "readwrite");
  for (const { what, store: name, key, value } of waiting.splice(0)) {
    const store = transaction.objectStore(name);
    try {
      store.put(value, store.keyPath === null ? key : undefined);
      report.records++;
    } catch (error) {
      skip(what, error);
    }
  }
  await called((ok, fail) => {
    transaction.oncomplete = ok;
    transaction.onabort = () => fail(transaction.error);
  });
}

async function closeDatabase() {
  await storeWaiting();
  database?.close();
  database = undefined;
}

const steps = {
  bucket: ({ root, policies }) => bucketOf(root, policies),
  directory: ({ root, path }) => makeEntry(root, path, false),
  async file({ root, path }) {
    writer = await apiOf(root).writerOf(await makeEntry(root, path, true));
  },
  write: ({ base64 }) => writer?.write(bytesOf(base64)),
  async close() {
    if (!writer) return;
    await writer.close();
    writer = undefined;
    report.files++;
  },
  part: ({ base64 }) => parts.push(new Blob([bytesOf(base64)])),
  body: () => bodies.push(new Blob(parts.splice(0))),
  async database(step) {
    await closeDatabase();
    database = await makeDatabase((await bucketOf(step.root)).indexedDB, step);
  },
  async record({ what, store, graph }) {
    const own = bodies.splice(0);
    if (!database) return;
    const [key, value] = await makeValue(graph, own);
    waiting.push({ what, store, key, value });
  },
  async cache({ root, name }) {
    cache = undefined;
    const storage = need((await bucketOf(root)).caches, "caches");
    await storage.delete(name);
    cache = await storage.open(name);
  },
  async response({ url, requestHeaders, response }) {
    const [body] = bodies.splice(0);
    if (!cache) return;
    const made = response.type === "error" ? Response.error() : new Response(body ?? null, response);
    await cache.put(new Request(url, { headers: requestHeaders }), made);
    report.records++;
  },
  localStorage({ key, value }) {
    localStorage.setItem(key, value);
    report.records++;
  },
};

async function run(text) {
  const lines = text.split("\\n");
  lines[0] = unfinished + lines[0];
  unfinished = lines.pop();
  let what;
  try {
    for (const line of lines) {
      const step = JSON.parse(line);
      what = step.what ?? what;
      try {
        await steps[step.do](step);
      } catch (error) {
        // A step without a name is the middle of a file or a body, which cannot be left half done.
        if (!step.what) throw error;
        skip(what, error);
      }
    }
    await storeWaiting();
  } catch (error) {
    const name = error instanceof InUse ? "InUse" : error.name;
    return { ...report, failure: { what, name, message: error.message } };
  }
  return { ...report, skipped: report.skipped.splice(0) };
}

async function end() {
  database?.close();
  await writer?.abort();
}

return { where: () => ({ origin: self.origin, url: location.href }), run, end };
`;

/** An expression, whose value has the methods `where()`, `run(text)` and `end()`. */
export const PAGE_SCRIPT = `(() => {${VALUES}${FILES}${DATABASES}${STEPS}})()`;

/** What `run` answers. */
export interface PageReport {
  /** The totals so far. */
  files: number;
  records: number;
  /** What this call has left out. */
  skipped: string[];
  /** Why it cannot go on. The name is an error's, or "InUse" for a database that is open. */
  failure?: { what?: string; name: string; message: string };
}
