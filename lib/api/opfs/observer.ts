// FileSystemObserver.
import { isSamePlace, type Path, watch, type WatchEvent } from "../../files/mod.ts";
import { callAsync, defineInterface, reportUncaught, toDictionary } from "../../web/mod.ts";
import {
  createHandle,
  type FileSystemDirectoryHandle,
  type FileSystemFileHandle,
  handles,
  type HandleState,
} from "./handles.ts";

/** One change that an observer reports. */
export interface FileSystemChangeRecord {
  /** What happened. "unknown" means that changes were missed, and "errored" that the observation has ended. */
  readonly type: "appeared" | "disappeared" | "modified" | "moved" | "unknown" | "errored";
  /** The observed entry. */
  readonly root: FileSystemFileHandle | FileSystemDirectoryHandle;
  /** The entry that appeared, was modified or was moved; otherwise null. */
  readonly changedHandle: FileSystemFileHandle | FileSystemDirectoryHandle | null;
  /** The path from `root` to the entry. */
  readonly relativePathComponents: readonly string[];
  /** For "moved", the path from `root` that the entry had; otherwise null. */
  readonly relativePathMovedFrom: readonly string[] | null;
}

function toRecord(observed: HandleState, { type, path, kind, movedFrom }: WatchEvent): FileSystemChangeRecord {
  const relative = (full: Path) => Object.freeze(full.slice(observed.path.length));
  return {
    type,
    root: createHandle(observed.files, observed.path, observed.kind),
    changedHandle: kind ? createHandle(observed.files, path, kind) : null,
    relativePathComponents: relative(path),
    relativePathMovedFrom: movedFrom ? relative(movedFrom) : null,
  };
}

/**
 * Reports changes to files and directories, whether this program made them, another process, or a tool on the mount.
 * It does not keep the process alive.
 */
export class FileSystemObserver {
  readonly #callback: (records: FileSystemChangeRecord[], observer: FileSystemObserver) => void;
  /** What is observed, each with the function that stops that. */
  readonly #watches = new Map<HandleState, () => void>();

  /** `callback` gets the changes in batches, in the order in which they were stored. */
  constructor(callback: (records: FileSystemChangeRecord[], observer: FileSystemObserver) => void) {
    if (typeof callback !== "function") throw new TypeError("FileSystemObserver needs a callback");
    this.#callback = callback;
  }

  /**
   * Starts observing a file, or a directory and its entries; with `recursive`, all below it.
   *
   * @throws {TypeError} If the argument is not a handle.
   * @throws {DOMException} NotFoundError if the entry no longer exists.
   * @throws {DOMException} QuotaExceededError if the origin observes 32,768 entries already.
   * @see https://github.com/whatwg/fs/blob/main/proposals/FileSystemObserver.md
   */
  async observe(
    handle: FileSystemFileHandle | FileSystemDirectoryHandle,
    options?: { recursive?: boolean },
  ): Promise<void> {
    // A copy, since the observation stays where it is when the handle moves.
    const observed = { ...handles.of(handle, "The argument") };
    const recursive = !!toDictionary(options, "The options").recursive;
    await callAsync(observed.files, () => {
      this.#watches.set(observed, watch(observed, recursive, (events) => this.#report(observed, events)));
    });
  }

  /**
   * Stops observing one entry.
   *
   * @throws {TypeError} If the argument is not a handle.
   * @see https://github.com/whatwg/fs/blob/main/proposals/FileSystemObserver.md
   */
  unobserve(handle: FileSystemFileHandle | FileSystemDirectoryHandle): void {
    const state = handles.of(handle, "The argument");
    for (const observed of this.#watches.keys()) {
      if (isSamePlace(observed, state)) this.#stop(observed);
    }
  }

  /**
   * Stops observing everything.
   *
   * @see https://github.com/whatwg/fs/blob/main/proposals/FileSystemObserver.md
   */
  disconnect(): void {
    for (const observed of this.#watches.keys()) this.#stop(observed);
  }

  #stop(observed: HandleState): void {
    this.#watches.get(observed)?.();
    this.#watches.delete(observed);
  }

  #report(observed: HandleState, events: WatchEvent[]): void {
    if (events.at(-1)!.type === "errored") this.#stop(observed);
    try {
      this.#callback.call(this, events.map((event) => toRecord(observed, event)), this);
    } catch (error) {
      reportUncaught(error);
    }
  }
}
defineInterface(FileSystemObserver, "FileSystemObserver", { promises: { observe: 1 }, methods: { unobserve: 1 } });
