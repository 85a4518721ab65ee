// The classes of a view, and the functions that give objects.
import type { Readable, Writable } from "node:stream";
import { snapshotFile } from "../../web/mod.ts";
import { toFsOptions, toPath } from "../arguments.ts";
import { toObject, toText } from "../checks.ts";
import { throwIfAborted } from "../errors.ts";
import { Dir } from "./dir.ts";
import type { Door } from "./door.ts";
import { FileHandle, type HandleDoor, isChunks } from "./file_handle.ts";
import type { StreamClass, StreamFs } from "./file_stream.ts";
import { globsOf } from "./glob.ts";
import { defineReadStream } from "./read_stream.ts";
import { statWatchersOf } from "./stat_watcher.ts";
import { defineUtf8Stream } from "./utf8_stream.ts";
import { watchEvents, watchPath } from "./watcher.ts";
import { defineWriteStream } from "./write_stream.ts";

function blobsOf(door: Door) {
  function blobJob(path: unknown, options: unknown = {}) {
    const type = toText(toObject(options, "options").type || "", "options.type");
    return door.at("open", toPath(path), (place) => snapshotFile(place).slice(0, undefined, type));
  }
  return {
    openAsBlob: (path: unknown, options?: unknown) => door.runAsync(blobJob(path, options)),
    openAsBlobSync: (path: unknown, options?: unknown) => door.run(blobJob(path, options)),
  };
}

/** The promises that give a FileHandle, or take one in place of a path. */
function handlesOf(door: HandleDoor) {
  const { call } = door;
  const open = async (path: unknown, flags?: unknown, mode?: unknown) =>
    new FileHandle(door, await call("open", path, flags, mode));
  const write = (name: string, defaultFlag: string) => async (file: unknown, data: unknown, options?: unknown) => {
    if (file instanceof FileHandle) return await file.writeFile(data, options);
    if (!isChunks(data)) return await call(name, file, data, options);
    const { flag, mode, signal } = toFsOptions(options);
    throwIfAborted(signal);
    const handle = await open(file, flag ?? defaultFlag, mode);
    await handle.writeFile(data, options).finally(handle.close);
  };
  return {
    open,
    readFile: (file: unknown, options?: unknown) =>
      file instanceof FileHandle ? file.readFile(options) : call("readFile", file, options),
    writeFile: write("writeFile", "w"),
    appendFile: write("appendFile", "a"),
  };
}

/** Completes a view. Its streams call the functions that it has at the time, so that a test can replace one. */
export function addObjects(view: { promises: object }, door: Door): void {
  const ReadStream = defineReadStream(view as unknown as StreamFs);
  const WriteStream = defineWriteStream(view as unknown as StreamFs, door.call);
  const create = (name: string) => (path: unknown, options?: unknown) =>
    Reflect.construct(Reflect.get(view, name) as StreamClass, [path, options]);
  const { glob, globSync, globEach } = globsOf(door);
  Object.assign(view, {
    ReadStream,
    WriteStream,
    FileReadStream: ReadStream,
    FileWriteStream: WriteStream,
    Dir,
    glob,
    globSync,
    Utf8Stream: defineUtf8Stream(view),
    ...statWatchersOf(door),
    ...blobsOf(door),
    createReadStream: create("ReadStream"),
    createWriteStream: create("WriteStream"),
    watch: (path: unknown, options?: unknown, listener?: unknown) => watchPath(door, path, options, listener),
  });
  Object.assign(view.promises, {
    ...handlesOf({
      call: door.call,
      readStream: (options) => ReadStream(undefined, options) as Readable,
      writeStream: (options) => WriteStream(undefined, options) as Writable,
    }),
    glob: globEach,
    watch: (path: unknown, options?: unknown) => watchEvents(door, path, options),
  });
}
