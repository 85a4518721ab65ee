// The synchronous, callback and promise forms of the operations.
import { constants } from "node:fs";
import type { Job } from "../base/mod.ts";
import type { Place } from "../files/mod.ts";
import { existing, Refusal, type Subtree } from "../posix/mod.ts";
import { runAsync } from "../web/mod.ts";
import { type Operation, toPath, toSeconds } from "./arguments.ts";
import { callbackForm, existsForm } from "./callbacks.ts";
import { syscall, systemError } from "./errors.ts";
import { addObjects } from "./objects/all.ts";
import type { Call, Door } from "./objects/door.ts";
import { operationsOn } from "./operations.ts";
import { Dirent, Stats } from "./stats.ts";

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

  const door: Door = {
    call,
    job: <T>(name: string, ...args: unknown[]) => operations[name](...args) as Job<T>,
    run: (job) => files.volume.run(job),
    runAsync: (job) => runAsync(files, job),
    at: (name, path, action) =>
      syscall(name, path, () => {
        const reached = tree.reach(path);
        existing(reached);
        return action({ files, path: [...top.path, ...reached.names] });
      }),
    isClosed: () => files.volume.closed,
  };

  function existsSync(path: unknown): boolean {
    try {
      return !!files.volume.run(byPath.stat(path, { throwIfNoEntry: false }));
    } catch {
      return false;
    }
  }

  const promises = {
    ...forEach(byPath, (name) => [[name, (...args: unknown[]) => call(name, ...args)]]),
    lchmod: async (path: unknown) => await Promise.reject(systemError(new Refusal("ENOSYS"), "lchmod", toPath(path))),
    async mkdtempDisposable(prefix: unknown, options: unknown) {
      const path = await call("mkdtemp", prefix, options);
      const remove = () => call("rm", path, REMOVE_ALL);
      return { __proto__: null, path, remove, [Symbol.asyncDispose]: remove };
    },
    constants,
  };
  const view = forEach(operations, (name) => [
    [name, callbackForm(name, operations[name], start)],
    [`${name}Sync`, syncForm(operations[name])],
  ]);
  const whole = {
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
  };
  addObjects(whole, door);
  return whole;
}
