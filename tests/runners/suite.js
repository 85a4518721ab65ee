// One suite for every test runner, with real timers and with fake ones. It uses only globals and what it is given.

const create = { create: true };
const asked = (request) =>
  new Promise((resolve, reject) =>
    Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject })
  );
const fired = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
const nameOfFailure = (promise) => promise.then(() => "no failure", ({ name }) => name);

async function save(name, data) {
  const handle = await (await navigator.storage.getDirectory()).getFileHandle(name, create);
  const stream = await handle.createWritable();
  await stream.write(data);
  await stream.close();
  return handle;
}

const startWorker = (source, type) =>
  new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })), { type });

/** Each case gives what it found, and what that should be. These need only `auto`. */
const FILE_CASES = {
  async "a File has all its methods, and FileReader and FormData take it"() {
    const file = await (await save("a.txt", new Blob(["text"]))).getFile();
    const reader = new FileReader();
    reader.readAsText(file);
    const form = new FormData();
    form.append("file", file);
    const { value } = await file.stream().getReader().read();
    return [[await file.slice(1).text(), value.length, form.get("file").size, file instanceof File], [
      "ext",
      4,
      4,
      true,
    ]];
  },
  async "FileWriterSync writes a Blob"() {
    const entry = requestFileSystemSync(TEMPORARY, 0).root.getFile("f", create);
    entry.createWriter().write(new Blob(["sync"]));
    return [await entry.file().text(), "sync"];
  },
  async "a file can be removed after a large write, even one that is under way"() {
    const entry = await (await requestFileSystem(TEMPORARY, 0)).root.getFile("f", create);
    const writer = await entry.createWriter();
    writer.write(new Blob([new Uint8Array(6 << 20)]));
    await Promise.all([fired(writer, "writeend"), nameOfFailure(entry.remove())]);
    return [(await (await save("large", new Uint8Array(6 << 20))).getFile()).size, 6 << 20];
  },
};

const BROWSER_CASES = {
  async "a handle and a Blob survive structuredClone and IndexedDB"() {
    const request = indexedDB.open("db");
    request.onupgradeneeded = () => request.result.createObjectStore("s");
    const db = await asked(request);
    const value = structuredClone({ handle: await save("a", "file"), blob: new Blob(["blob"]) });
    await asked(db.transaction("s", "readwrite").objectStore("s").put(value, 1));
    const { handle, blob } = await asked(db.transaction("s").objectStore("s").get(1));
    return [[await (await handle.getFile()).text(), await blob.text()], ["file", "blob"]];
  },
  async "a worker shares the files, the locks and the origin"() {
    const worker = startWorker(`onmessage = ({ data: [handle, blob] }) => navigator.locks.request("a", async () => {
      const access = await handle.createSyncAccessHandle();
      access.write(await blob.arrayBuffer());
      access.flush();
      postMessage(location.origin);
      await new Promise(() => {});
    })`);
    const handle = await save("a", "");
    worker.postMessage([handle, new Blob(["from afar"])]);
    const { data } = await fired(worker, "message");
    const lock = await navigator.locks.request("a", { ifAvailable: true }, (lock) => lock);
    return [[data, await (await handle.getFile()).text(), lock], [location.origin, "from afar", null]];
  },
  async "reset() has ended all that, and caches and localStorage work"() {
    await (await caches.open("v1")).put("/a", new Response("cached"));
    const { storageArea } = new StorageEvent("storage", { storageArea: localStorage });
    storageArea.setItem("count", localStorage.length);
    const { held } = await navigator.locks.query();
    return [[held.length, await indexedDB.databases(), await (await caches.match("/a")).text(), localStorage.count], [
      0,
      [],
      "cached",
      "0",
    ]];
  },
};

/** `fakeTimers` installs them, and returns a function that removes them. */
export function defineSuite({ test, fakeTimers, reset, entry }) {
  for (const isFake of [false, true]) {
    for (const [name, run] of Object.entries({ ...FILE_CASES, ...entry === "browser" ? BROWSER_CASES : {} })) {
      test(`${name}, with ${isFake ? "fake" : "real"} timers`, async () => {
        const restore = isFake ? fakeTimers() : undefined;
        try {
          const [found, expected] = (await run()).map((value) => JSON.stringify(value));
          if (found !== expected) throw new Error(`Found ${found}, but expected ${expected}`);
        } finally {
          await reset();
          restore?.();
        }
      });
    }
  }
}
