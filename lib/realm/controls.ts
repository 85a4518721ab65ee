// What a test can arrange that a browser would not let it.

import { FileSystemFileHandle } from "../api/opfs/mod.ts";
import { native } from "../base/mod.ts";
import type { Site } from "../site/mod.ts";
import { callAsync, GlobalPatch, sites, toBytes } from "../web/mod.ts";
import type { Browsing } from "./browsing.ts";
import type { WorkerEvent } from "./calls/mod.ts";
import { explore, type Explorer } from "./explorer.ts";
import type { SharedControls } from "./host/mod.ts";
import type { PickerAnswer, Pickers } from "./pickers.ts";
import { deliverToAll } from "./tabs/mod.ts";

/** Ways to reach the paths of an app that a browser makes hard to test. They hold for its workers too. */
export interface Controls {
  /** Evicts the origin now, as a browser short of space would. Persistent and persisted data stays. */
  evict(): Promise<void>;
  /**
   * Makes the next write fail and change nothing, whether it is to a file, a database, a cache or `localStorage`.
   *
   * @param error An error, or the name of a DOMException, such as "QuotaExceededError".
   * @throws {TypeError} If it is neither.
   */
  failNextWrite(error: Error | string): void;
  /**
   * In strict mode, originfs is no more lenient than a browser: a File of any size is unreadable once its file has
   * changed, and the synchronous APIs exist only in workers. `reset()` leaves it as it is.
   */
  setStrict(isOn: boolean): void;
  /**
   * Prepares the answer to the next `showOpenFilePicker()`, `showSaveFilePicker()` or `showDirectoryPicker()`. Answers
   * are used in order, and a picker that finds none is cancelled.
   *
   * @throws {TypeError} Unless the answer is a handle, an array of them, or null.
   */
  answerPicker(answer: PickerAnswer): void;
  /**
   * Hides `process` from the module workers that start from now on, for a library that would take it as a sign of Node.
   * A classic worker never sees it. `reset()` leaves this as it is.
   */
  hideNodeFromWorkers(isOn: boolean): void;
  /**
   * Makes a function the origin's server, for the test's own `fetch` and for every tab and worker, until `reset()`. A
   * request for which it returns nothing goes on to the project's files and the network.
   *
   * @throws {TypeError} If it is not a function.
   */
  serve(server: (request: Request) => Response | undefined | Promise<Response | undefined>): void;
  /** Cuts the network off, or brings it back. It resolves once every page has had its event, and due syncs have been tried. */
  setOffline(isOffline: boolean): Promise<void>;
  /** Stops each service worker once it is idle, so that it loses its globals. Its next event starts it again. */
  stopServiceWorkers(): Promise<void>;
  /**
   * Sends a `sync` event to the service workers that have registered the tag, or if none has, to all. It resolves once
   * they are done, and rejects with the failure of a promise that the event was told to wait for.
   *
   * @throws {DOMException} InvalidStateError if no service worker is active.
   */
  sync(tag: string, options?: { lastChance?: boolean }): Promise<void>;
  /** The same for `periodicsync`. */
  periodicSync(tag: string): Promise<void>;
  /**
   * The same for `push`, and the service workers that have subscribed.
   *
   * @throws {TypeError} If the data is neither a string nor bytes.
   */
  push(data?: string | Uint8Array): Promise<void>;
  /**
   * Serves the explorer for the test's own store, and prints its address. It runs in a process of its own, so it
   * answers while the test is stopped in a debugger. `reset()` leaves it running.
   *
   * @throws {TypeError} If the store was opened as ":memory:".
   */
  explore(): Promise<Explorer>;
}

/** The globals that a browser gives to workers alone. */
const WORKER_GLOBALS = [
  "FileSystemSyncAccessHandle",
  "FileReaderSync",
  "requestFileSystemSync",
  "webkitRequestFileSystemSync",
  "resolveLocalFileSystemSyncURL",
  "webkitResolveLocalFileSystemSyncURL",
];

function toPushData(data: unknown): Uint8Array | null {
  if (data === undefined || data === null) return null;
  const bytes = typeof data === "string" ? new native.TextEncoder().encode(data) : toBytes(data);
  if (!bytes) throw new TypeError("push() needs a string or bytes; pass an object as JSON.stringify(object)");
  return bytes;
}

export function createControls(
  site: Site,
  shared: SharedControls,
  pickers: Pickers,
  patch: GlobalPatch,
  browsing: Browsing,
): Controls {
  const { realm, shelf } = sites.of(site);
  const hidden = new GlobalPatch();
  patch.onUndo(hidden.undo);
  const deliver = async (event: WorkerEvent) => await deliverToAll(browsing.browser.registry.list(), event);
  return {
    evict: () => callAsync(shelf, () => shelf.evictAll()),
    failNextWrite(error) {
      const failure = typeof error === "string" ? new DOMException("A test has made this write fail", error) : error;
      if (typeof failure?.name !== "string") throw new TypeError("failNextWrite() needs an error, or the name of one");
      shared.failNextWrite(failure);
    },
    setStrict(isOn) {
      shared.strict = !!isOn;
      hidden.undo();
      if (!isOn || realm.kind === "worker") return;
      hidden.remove(globalThis, WORKER_GLOBALS);
      hidden.remove(FileSystemFileHandle.prototype, ["createSyncAccessHandle"]);
    },
    answerPicker: (answer) => pickers.prepare(answer),
    hideNodeFromWorkers(isOn) {
      shared.hidesNode = !!isOn;
    },
    serve(server) {
      if (typeof server !== "function") throw new TypeError("serve() needs a function from a Request to a Response");
      browsing.browser.network.server = server;
    },
    setOffline: async (isOffline) => await browsing.browser.setOffline(!!isOffline),
    async stopServiceWorkers() {
      await Promise.all(browsing.browser.registry.versions.map((version) => version.stopWhenIdle()));
    },
    sync: (tag, options) => deliver({ type: "sync", tag: `${tag}`, lastChance: !!options?.lastChance }),
    periodicSync: (tag) => deliver({ type: "periodicsync", tag: `${tag}` }),
    push: async (data) => await deliver({ type: "push", data: toPushData(data) }),
    explore: () => explore(shelf.volume),
  };
}
