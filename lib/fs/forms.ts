// The synchronous, callback and promise forms of the operations.
import { constants } from "node:fs";
import type { Job } from "../base/mod.ts";
import type { Place } from "../files/mod.ts";
import { existing, Refusal, type Subtree } from "../posix/mod.ts";
import { runAsync } from "../web/mod.ts";
import { type FsArguments, toFsOptions, toPath, toSeconds } from "./arguments.ts";
import { callbackForm, existsForm } from "./callbacks.ts";
import { syscall, systemError } from "./errors.ts";
import { createFileHandle, isChunks, isFileHandle } from "./file_handle.ts";
import { type Operation, operationsOn } from "./operations.ts";
import { Dirent, Stats } from "./stats.ts";
import { type Call, createReadStream, createWriteStream } from "./streams.ts";
import { watchEvents, watchPlace } from "./watcher.ts";

type Callback = (...results: unknown[]) => void;

const REMOVE_ALL = { recursive: true, force: true };

/** An object shaped like node:fs. All its state is in closures, so nothing on it leads to the store. */
export function viewOf(top: Place, tree: Subtree, readOnly: boolean): object {
  const { files } = top;
  const { byPath, byDescriptor, textualRealpath } = operationsOn(tree, readOnly);
  const operations = { ...byPath, ...byDescriptor };
  const start = (job: Job<unknown>) => runAsync(files, job);
  const syncForm = (operation: Operation) => (...args: unknown[]) => files.volume.run(operation(...args));
  const call: Call = async <T>(name: string, ...args: unknown[]) => await start(operations[name](...args)) as T;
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

  const open = async (...args: unknown[]) => createFileHandle(call, await call("open", ...args));
  const writeChunks = (name: string, flag: string) => async (file: unknown, data: unknown, options: unknown) => {
    if (isFileHandle(file)) return await file.writeFile(data, options);
    if (!isChunks(data)) return await call(name, file, data, options);
    const handle = await open(file, toFsOptions(options).flag ?? flag);
    await handle.writeFile(data, options).finally(handle.close);
  };
  const promises = {
    ...forEach(byPath, (name) => [[name, (...args: unknown[]) => call(name, ...args)]]),
    open,
    lchmod: async (path: unknown) => await Promise.reject(systemError(new Refusal("ENOSYS"), "lchmod", toPath(path))),
    async mkdtempDisposable(prefix: unknown, options: unknown) {
      const path = await call("mkdtemp", prefix, options);
      const remove = () => call("rm", path, REMOVE_ALL);
      return { path, remove, [Symbol.asyncDispose]: remove };
    },
    writeFile: writeChunks("writeFile", "w"),
    appendFile: writeChunks("appendFile", "a"),
    watch: (path: unknown, options: unknown) =>
      watchEvents(() => startWatching(path, toFsOptions(options)), toFsOptions(options).signal),
    constants,
  };
  const view = forEach(operations, (name) => [
    [name, callbackForm(name, operations[name], start)],
    [`${name}Sync`, syncForm(operations[name])],
  ]);
  return {
    ...view,
    promises,
    constants,
    Stats,
    Dirent,
    existsSync,
    exists: existsForm(byPath.access, start),
    realpath: Object.assign(callbackForm("realpath", textualRealpath, start), { native: view.realpath }),
    realpathSync: Object.assign(syncForm(textualRealpath), { native: view.realpathSync }),
    mkdtempDisposableSync(prefix: unknown, options: unknown) {
      const path = syncForm(byPath.mkdtemp)(prefix, options);
      const remove = () => void syncForm(byPath.rm)(path, REMOVE_ALL);
      return { path, remove, [Symbol.dispose]: remove };
    },
    _toUnixTimestamp: toSeconds,
    createReadStream: (path: unknown, options: unknown) => createReadStream(call, path, options),
    createWriteStream: (path: unknown, options: unknown) => createWriteStream(call, path, options),
    watch(path: unknown, ...rest: unknown[]) {
      const listener = rest.find((argument) => typeof argument === "function") as Callback | undefined;
      const watcher = startWatching(path, toFsOptions(rest[0]));
      return listener ? watcher.on("change", listener) : watcher;
    },
  };
}
