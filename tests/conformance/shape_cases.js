// The shape of the interfaces, and the order of their events. shape_cases.json holds what Chromium answers to each.
import { call, load, outcome, outcomes, put, save, touch } from "./helpers.js";

/** For each of an object's methods, its `length`. */
function lengths(object, names) {
  return Object.fromEntries(names.split(" ").map((name) => [name, object[name].length]));
}

/** How a call ends: by throwing at once, by rejecting, or well. */
function manner(action) {
  try {
    return Promise.resolve(action()).then(() => "ok", (error) => `rejects ${error.name}`);
  } catch (error) {
    return `throws ${error.name}`;
  }
}

const next = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
const pause = () => new Promise((resolve) => setTimeout(resolve, 100));

export default {
  "length counts the required arguments": async ({ root, opfs }) => {
    const file = await save(opfs, "f", "");
    const stream = await file.createWritable();
    await stream.close();
    const access = await file.createSyncAccessHandle();
    access.close();
    const entry = await touch(root, "e");
    const sync = webkitRequestFileSystemSync(0, 0).root;
    const syncFile = sync.getFile("e", {});
    return {
      file: lengths(
        file,
        "isSameEntry queryPermission requestPermission remove move getFile createWritable createSyncAccessHandle",
      ),
      directory: lengths(opfs, "getFileHandle getDirectoryHandle removeEntry resolve entries keys values"),
      stream: lengths(stream, "write seek truncate"),
      access: lengths(access, "read write truncate getSize flush close"),
      observer: lengths(new FileSystemObserver(() => {}), "observe disconnect"),
      storage: lengths(navigator.storage, "getDirectory estimate persisted"),
      buckets: lengths(navigator.storageBuckets, "open keys delete"),
      bucket: lengths(await navigator.storageBuckets.open("b"), "getDirectory estimate persisted setExpires expires"),
      entry: lengths(entry, "getMetadata moveTo copyTo remove getParent toURL createWriter file"),
      directoryEntry: lengths(root, "createReader getFile getDirectory removeRecursively"),
      reader: lengths(root.createReader(), "readEntries"),
      writer: lengths(await call(entry, "createWriter"), "write seek truncate abort"),
      entrySync: lengths(syncFile, "getMetadata moveTo copyTo remove getParent createWriter file"),
      directorySync: lengths(sync, "createReader getFile getDirectory removeRecursively"),
      writerSync: lengths(syncFile.createWriter(), "write seek truncate"),
      readerSync: lengths(new FileReaderSync(), "readAsArrayBuffer readAsText readAsDataURL"),
      constructors: [FileSystemHandle, FileSystemWritableFileStream, FileSystemObserver].map(({ length }) => length),
    };
  },
  "a promise method rejects, whatever is wrong": async ({ opfs }) => {
    const file = await save(opfs, "f", "");
    const bucket = await navigator.storageBuckets.open("b");
    return await Promise.all([
      manner(() => file.getFile.call({})),
      manner(() => file.getFile.call(opfs)),
      manner(() => file.isSameEntry()),
      manner(() => opfs.getFileHandle.call(file, "x")),
      manner(() => opfs.removeEntry.call(undefined, "x")),
      manner(() => opfs.keys.call(file)),
      manner(() => FileSystemWritableFileStream.prototype.write.call({}, "x")),
      manner(() => FileSystemObserver.prototype.observe.call({}, file)),
      manner(() => navigator.storage.estimate.call(null)),
      manner(() => navigator.storageBuckets.keys.call({})),
      manner(() => bucket.estimate.call({})),
      manner(() => bucket.setExpires()),
      manner(() => FileSystemSyncAccessHandle.prototype.getSize.call({})),
    ]);
  },
  "the mode in-place": async ({ opfs }) => {
    const file = await save(opfs, "f", "abc");
    const access = await file.createSyncAccessHandle({ mode: "in-place" });
    const result = await outcomes({
      mode: () => access.mode,
      write: () => access.write(new Uint8Array([65])),
      second: async () => (await file.createSyncAccessHandle({ mode: "in-place" })).close(),
      unsafe: async () => (await file.createSyncAccessHandle({ mode: "readwrite-unsafe" })).close(),
    });
    access.close();
    return [result, await load(file)];
  },
  "microtasks run between a writer's events": async ({ root }) => {
    const writer = await call(await touch(root, "f"), "createWriter");
    const log = [];
    for (const type of ["writestart", "progress", "write", "writeend"]) {
      writer.addEventListener(type, async () => {
        log.push(type);
        for (let i = 0; i < 20; i++) await null;
        log.push(`after ${type}`);
      });
    }
    writer.write(new Blob(["x"]));
    await next(writer, "write");
    await next(writer, "writeend");
    await pause();
    return log;
  },
  "microtasks run between a reader's events": async () => {
    const reader = new FileReader();
    reader.readAsText(new Blob(["x"]));
    const seen = [];
    for (const type of ["loadstart", "progress", "load", "loadend"]) {
      seen.push([(await next(reader, type)).type, reader.result]);
    }
    return seen;
  },
  "a writer that restarts from its own events is stopped": async ({ root }) => {
    const writer = await call(await put(root, "f", "abc"), "createWriter");
    const log = [];
    writer.onwritestart = () => {
      log.push("start");
      writer.abort();
    };
    writer.onabort = () => {
      try {
        writer.truncate(1);
      } catch (error) {
        log.push(error.name);
      }
    };
    writer.truncate(1);
    return log.slice(0, 3);
  },
  "two observers hear of changes in order": async ({ opfs }) => {
    const log = [];
    const folders = [];
    const observer = () =>
      new FileSystemObserver((records) => log.push(...records.map((r) => r.relativePathComponents[0])));
    const observers = [observer(), observer()];
    for (const [i, name] of ["a", "b"].entries()) {
      folders.push(await opfs.getDirectoryHandle(name, { create: true }));
      await observers[i].observe(folders[i]);
    }
    for (let i = 0; i < 12; i++) await folders[(i + 1) % 2].getFileHandle(`${i}`, { create: true });
    await pause();
    for (const each of observers) each.disconnect();
    return log;
  },
  "a File's webkitRelativePath can be redefined": async ({ opfs }) => {
    const file = await (await save(opfs, "f", "")).getFile();
    const before = file.webkitRelativePath;
    Object.defineProperty(file, "webkitRelativePath", { configurable: true, enumerable: true, get: () => "a/f" });
    return [before, file.webkitRelativePath];
  },
  "a function is not data": async ({ opfs }) => {
    const file = await save(opfs, "f", "old");
    const stream = await file.createWritable();
    const results = [await outcome(() => stream.write(() => 1)), await outcome(() => stream.write(5))];
    await stream.write(Object.assign(() => {}, { type: "write", data: "!" }));
    await stream.close();
    return [results, await load(file)];
  },
  "a directory iterator goes on after a break": async ({ opfs }) => {
    for (const name of ["a", "b", "c"]) await save(opfs, name, "");
    const iterator = opfs.keys();
    const seen = [];
    for await (const name of iterator) {
      seen.push(name);
      break;
    }
    for await (const name of iterator) seen.push(name);
    const atOnce = opfs.values();
    const results = await Promise.all([0, 1, 2, 3].map(() => atOnce.next()));
    return [seen.sort(), results.map(({ done }) => done), (await iterator.next()).done];
  },
  "a large File rounds the bounds of a slice": async ({ opfs }) => {
    const file = await (await save(opfs, "f.txt", "0123456789".repeat(500_000))).getFile();
    const bounds = [[1.5, 3.5], [2.5, 4.5], [0.6, 2.4], [-2.5], [NaN, 1], [-1.5, Infinity]];
    return [file.size, file.type, await Promise.all(bounds.map((pair) => file.slice(...pair).text()))];
  },
};
