// The synchronous, callback and promise forms of the operations.
import { constants } from "node:fs";
import { runtime } from "../base/mod.ts";
import type { Place } from "../files/mod.ts";
import { existing, type Subtree } from "../posix/mod.ts";
import { reportUncaught, runAsync } from "../web/mod.ts";
import { type FsArguments, toFsOptions, toPath, wrongArgument } from "./arguments.ts";
import { syscall } from "./errors.ts";
import { createFileHandle, isChunks, isFileHandle, withBuffer } from "./file_handle.ts";
import { operationsOn } from "./operations.ts";
import { Dirent, Stats } from "./stats.ts";
import { type Call, createReadStream, createWriteStream } from "./streams.ts";
import { watchEvents, watchPlace } from "./watcher.ts";

const PROMISIFY = Symbol.for("nodejs.util.promisify.custom");

type Callback = (...results: unknown[]) => void;

/** The callbacks of these also get the buffer. */
const COUNT_NAMES: Record<string, string> = {
  read: "bytesRead",
  readv: "bytesRead",
  write: "bytesWritten",
  writev: "bytesWritten",
};

function callbackForm(name: string, start: (args: unknown[]) => Promise<unknown>) {
  const complete = (args: unknown[]) => (name === "read" ? [args[0], ...withBuffer(args.slice(1))] : args);
  function withCallback(...given: unknown[]): void {
    const callback = typeof given.at(-1) === "function" ? given.pop() as Callback : undefined;
    if (!callback && name !== "close") throw wrongArgument("callback", "a function");
    const args = complete(given);
    const extra = name in COUNT_NAMES ? [args[1]] : [];
    start(args).then((result) => callback?.(null, ...result === undefined ? [] : [result], ...extra), callback).catch(
      reportUncaught,
    );
  }
  const promised = async (...given: unknown[]) => {
    const args = complete(given);
    return { [COUNT_NAMES[name]]: await start(args), [name.endsWith("v") ? "buffers" : "buffer"]: args[1] };
  };
  return name in COUNT_NAMES ? Object.assign(withCallback, { [PROMISIFY]: promised }) : withCallback;
}

/** An object shaped like node:fs. All its state is in closures, so nothing on it leads to the store. */
export function viewOf(top: Place, tree: Subtree, readOnly: boolean): object {
  const { files } = top;
  const { byPath, byDescriptor } = operationsOn(tree, readOnly);
  const operations = { ...byPath, ...byDescriptor };
  const start = (name: string, args: unknown[]) => runAsync(files, operations[name](...args));
  const call: Call = async <T>(name: string, ...args: unknown[]) => await start(name, args) as T;
  const forEach = (names: object, make: (name: string) => [string, unknown][]) =>
    Object.fromEntries(Object.keys(names).flatMap(make));

  function startWatching(given: unknown, options: FsArguments) {
    const path = toPath(given);
    const begin = () => {
      const reached = tree.reach(path);
      existing(reached);
      return watchPlace({ files, path: [...top.path, ...reached.names] }, options);
    };
    return files.volume.run(syscall("watch", path, begin));
  }

  function existsSync(path: unknown): boolean {
    try {
      return !!files.volume.run(byPath.stat(path, { throwIfNoEntry: false }));
    } catch {
      return false;
    }
  }

  const open = async (path: unknown, flags: unknown) => createFileHandle(call, await call("open", path, flags));
  const writeChunks = (name: string, flag: string) => async (file: unknown, data: unknown, options: unknown) => {
    if (isFileHandle(file)) return await file.writeFile(data, options);
    if (!isChunks(data)) return await call(name, file, data, options);
    const handle = await open(file, toFsOptions(options).flag ?? flag);
    await handle.writeFile(data, options).finally(handle.close);
  };
  const promises = {
    ...forEach(byPath, (name) => [[name, (...args: unknown[]) => call(name, ...args)]]),
    open,
    writeFile: writeChunks("writeFile", "w"),
    appendFile: writeChunks("appendFile", "a"),
    watch: (path: unknown, options: unknown) =>
      watchEvents(() => startWatching(path, toFsOptions(options)), toFsOptions(options).signal),
    constants,
  };
  const view = forEach(operations, (name) => [
    [name, callbackForm(name, (args) => start(name, args))],
    [`${name}Sync`, (...args: unknown[]) => files.volume.run(operations[name](...args))],
  ]);
  for (const name of ["realpath", "realpathSync"]) Object.assign(view[name] as object, { native: view[name] });
  return {
    ...view,
    promises,
    constants,
    Stats,
    Dirent,
    existsSync,
    exists: (path: unknown, callback: Callback) => runtime.microtask(() => callback(existsSync(path))),
    createReadStream: (path: unknown, options: unknown) => createReadStream(call, path, options),
    createWriteStream: (path: unknown, options: unknown) => createWriteStream(call, path, options),
    watch(path: unknown, ...rest: unknown[]) {
      const listener = rest.find((argument) => typeof argument === "function") as Callback | undefined;
      const watcher = startWatching(path, toFsOptions(rest[0]));
      return listener ? watcher.on("change", listener) : watcher;
    },
  };
}
