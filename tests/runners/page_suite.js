// What a page must be under every runner and DOM. It uses only globals and what it is given.

const heard = (target, type = "message") =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
const workerOf = (source) => new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
const ECHO = "onmessage = ({ data }) => postMessage(data)";

/** A Blob's text by the one way that every DOM has. */
async function textOf(blob) {
  const reader = new FileReader();
  reader.readAsText(blob);
  await heard(reader, "load");
  return reader.result;
}

/** The value as it comes out of each way to clone one. */
async function clonesOf(value) {
  const worker = workerOf(ECHO);
  const { port1, port2 } = new MessageChannel();
  const arrivals = [worker, port2, new BroadcastChannel("c")].map(async (target) => (await heard(target)).data);
  port2.start();
  for (const sender of [worker, port1, new BroadcastChannel("c")]) sender.postMessage(value);
  const clones = [structuredClone(value), ...await Promise.all(arrivals)];
  port1.close();
  return clones;
}

/** `spies` is `jest` or `vi`. `load` is `require` or `import`. */
export function definePageSuite({ test, expect, afterEach, spies, load, reset }) {
  const isJsdom = /jsdom/.test(navigator.userAgent);
  afterEach(() => {
    spies.restoreAllMocks();
    return reset();
  });

  test("a clone is of the test's realm", async () => {
    const classes = [Date, Map, Set, Array, Object, RegExp, TypeError, Uint8Array, ArrayBuffer];
    const values = [
      new Date(1),
      new Map(),
      new Set(),
      [],
      {},
      /a/,
      new TypeError("a"),
      new Uint8Array(1),
      new ArrayBuffer(1),
    ];
    for (const clone of await clonesOf(values)) {
      expect(classes.filter((Class, index) => !(clone[index] instanceof Class))).toEqual([]);
    }
  });

  test("a Blob and a File keep their bytes in every clone", async () => {
    const value = { blob: new Blob(["hey"], { type: "a/b" }), file: new File(["é"], "f.txt", { lastModified: 5 }) };
    for (const { blob, file } of await clonesOf(value)) {
      expect([blob instanceof Blob, blob.type, await textOf(blob)]).toEqual([true, "a/b", "hey"]);
      expect([file instanceof File, file.name, file.lastModified, await textOf(file)]).toEqual([true, "f.txt", 5, "é"]);
    }
  });

  test("a response made of a Blob is cached, and its Blob can be read", async () => {
    const cache = await caches.open("c");
    await cache.put("/a", new Response(new Blob(["hi"], { type: "text/x" })));
    const blob = await (await cache.match("/a")).blob();
    expect([blob.type, await textOf(blob)]).toEqual(["text/x", "hi"]);
    expect(await new Request("/a", { method: "POST", body: new Blob(["sent"]) }).text()).toBe("sent");
    expect(await (await fetch(URL.createObjectURL(new Blob(["by URL"])))).text()).toBe("by URL");
  });

  test("a form is a body, with its files", async () => {
    const form = new FormData();
    form.append("note", "one line");
    form.append("file", new File(["bytes"], 'a "b".txt', { type: "text/x" }));
    const cache = await caches.open("c");
    await cache.put("/form", new Response(form));
    for (const message of [await cache.match("/form"), new Request("/a", { method: "POST", body: form })]) {
      const [, boundary] = message.headers.get("content-type").split("multipart/form-data; boundary=");
      const [, note, file] = (await message.text()).split(`--${boundary}`);
      expect(note).toBe('\r\nContent-Disposition: form-data; name="note"\r\n\r\none line\r\n');
      expect(file).toMatch(/; filename="a %22b%22.txt"\r\nContent-Type: text\/x\r\n\r\nbytes\r\n$/);
    }
  });

  test("an error of storage is a DOMException and an Error", async () => {
    const error = await (await navigator.storage.getDirectory()).getFileHandle("missing").catch((error) => error);
    expect([error.name, error instanceof DOMException, error instanceof Error]).toEqual(["NotFoundError", true, true]);
  });

  test("a worker gets a transferred port", async () => {
    const worker = workerOf("onmessage = ({ ports }) => ports[0].postMessage(ports.length)");
    const { port1, port2 } = new MessageChannel();
    worker.postMessage("", [port2]);
    expect((await new Promise((resolve) => port1.onmessage = resolve)).data).toBe(1);
    port1.close();
  });

  test("localStorage and its methods can be spied on", () => {
    const storage = localStorage;
    const setItem = spies.spyOn(localStorage, "setItem");
    expect(localStorage.length).toBe(0);
    localStorage.setItem("k", "v");
    expect([setItem.mock.calls, storage.getItem("k")]).toEqual([[["k", "v"]], "v"]);
    setItem.mockRestore();
    spies.spyOn(Storage.prototype, "getItem").mockReturnValue("spied");
    expect([localStorage.getItem("k"), Object.keys(localStorage)]).toEqual(["spied", ["k"]]);
    spies.spyOn(globalThis, "localStorage", "get").mockReturnValue("replaced");
    expect(localStorage).toBe("replaced");
  });

  test("idb-keyval opens its database again after reset()", async () => {
    const { get, set } = await load("idb-keyval");
    await set("k", "v");
    await reset();
    expect(await get("k")).toBe(undefined);
  });

  test("reset() ends a leader's lock quietly", async () => {
    await new Promise((granted) => navigator.locks.request("leader", () => new Promise(() => granted())));
    await reset();
    expect((await navigator.locks.query()).held).toEqual([]);
  });

  test("the page can cancel the error of a listener, and of a worker, and a rejection", async () => {
    const cancelled = async (type) => {
      let listener;
      const event = await new Promise((resolve) => {
        listener = (event) => resolve(event.preventDefault() ?? event);
        addEventListener(type, listener);
      });
      removeEventListener(type, listener);
      return event;
    };
    const request = indexedDB.open("db");
    request.onupgradeneeded = () => {
      throw new Error("in the upgrade");
    };
    const [{ error }] = await Promise.all([cancelled("error"), heard(request, "error")]);
    expect([error.message, request.error.name]).toEqual(["in the upgrade", "AbortError"]);
    workerOf("throw new Error('in a worker')");
    expect((await cancelled("error")).message).toBe("Uncaught Error: in a worker");
    Promise.reject(new Error("refused"));
    expect((await cancelled("unhandledrejection")).reason.message).toBe("refused");
  });

  test("the package is one for each global object, however often it is loaded", async () => {
    const first = await load("@originfs/originfs/browser");
    localStorage.setItem("k", "v");
    spies.resetModules();
    const second = await load("@originfs/originfs/browser");
    const { createFs } = await load("@originfs/originfs/fs");
    createFs(first.site, "opfs").writeFileSync("/a", "text");
    expect([second.site === first.site, localStorage.getItem("k")]).toEqual([true, "v"]);
  });

  if (!isJsdom) return;

  test("a frame of the same origin shares the page's storage, and hears of its changes", async () => {
    localStorage.setItem("k", "page");
    sessionStorage.setItem("k", "session");
    const frame = document.body.appendChild(document.createElement("iframe")).contentWindow;
    expect([frame.localStorage.getItem("k"), frame.sessionStorage.k]).toEqual(["page", "session"]);
    frame.localStorage.setItem("other", "frame");
    expect([localStorage.other, Object.keys(frame.localStorage)]).toEqual(["frame", ["k", "other"]]);
    localStorage.removeItem("k");
    let event;
    while (event?.newValue !== null) event = await heard(frame, "storage");
    expect([event.key, event.oldValue]).toEqual(["k", "page"]);
  });
}
