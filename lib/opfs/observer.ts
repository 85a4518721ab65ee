import { ChangeFeed } from "../sandbox/change_feed.ts";
import { step } from "../sandbox/job.ts";
import { type Path, startsWith } from "../sandbox/paths.ts";
import { isSamePlace } from "../sandbox/sandbox.ts";
import type { JournalEntry } from "../store/journal.ts";
import { promising, reportUncaught } from "../web/errors.ts";
import { defineInterface, toDictionary } from "../web/idl.ts";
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

/** The scope of one `observe()`. */
interface Scope extends HandleState {
  readonly sandboxId: number;
  readonly recursive: boolean;
}

const split = (path: string): Path => path.split("/").slice(1);

function record(
  scope: Scope,
  type: FileSystemChangeRecord["type"],
  path = scope.path,
  entry?: JournalEntry,
  from?: Path,
): FileSystemChangeRecord {
  const { sandbox } = scope;
  const relative = (full: Path) => Object.freeze(full.slice(scope.path.length));
  return {
    type,
    root: createHandle(sandbox, scope.path, scope.kind),
    changedHandle: entry ? createHandle(sandbox, path, entry.directory ? "directory" : "file") : null,
    relativePathComponents: relative(path),
    relativePathMovedFrom: from ? relative(from) : null,
  };
}

/** What one change looks like from inside a scope. A move across its edge is an appearance or a disappearance. */
function recordsFor(scope: Scope, entry: JournalEntry): FileSystemChangeRecord[] {
  if (entry.sandbox !== scope.sandboxId) return [];
  const sees = (path: Path) =>
    startsWith(path, scope.path) && (scope.recursive || path.length <= scope.path.length + 1);
  const to = entry.kind === "disappeared" ? undefined : split(entry.path);
  const from = to ? (entry.old_path === null ? undefined : split(entry.old_path)) : split(entry.path);
  if (from && startsWith(scope.path, from)) return [record(scope, "disappeared"), record(scope, "errored")];
  if (to && sees(to)) {
    if (from && sees(from)) return [record(scope, "moved", to, entry, from)];
    return [record(scope, entry.kind === "modified" ? "modified" : "appeared", to, entry)];
  }
  return from && sees(from) ? [record(scope, "disappeared", from)] : [];
}

/**
 * Reports changes to files and directories, whether this program made them, another process, or a tool on the mount.
 * It does not keep the process alive.
 */
export class FileSystemObserver {
  readonly #callback: (records: FileSystemChangeRecord[], observer: FileSystemObserver) => void;
  readonly #feeds = new Map<Scope, ChangeFeed>();

  /** `callback` gets the changes in batches, in the order in which they were stored. */
  constructor(callback: (records: FileSystemChangeRecord[], observer: FileSystemObserver) => void) {
    if (typeof callback !== "function") throw new TypeError("FileSystemObserver needs a callback");
    this.#callback = callback;
  }

  /** Starts observing a file, or a directory and its entries; with `recursive`, all below it. */
  async observe(
    handle: FileSystemFileHandle | FileSystemDirectoryHandle,
    options?: { recursive?: boolean },
  ): Promise<void> {
    const state = handles.of(handle, "The argument");
    const { sandbox, path } = state;
    const recursive = !!toDictionary(options, "The options").recursive;
    await promising(
      sandbox.volume,
      step(() => {
        sandbox.stat(path);
        const scope = { ...state, recursive, sandboxId: sandbox.ensure().find(path).sandbox };
        this.#feeds.set(
          scope,
          new ChangeFeed(sandbox.volume, (entries, missed) => this.#report(scope, entries, missed)),
        );
      }),
    );
  }

  /** Stops observing one entry. */
  unobserve(handle: FileSystemFileHandle | FileSystemDirectoryHandle): void {
    const state = handles.of(handle, "The argument");
    for (const scope of this.#feeds.keys()) if (isSamePlace(scope, state)) this.#stop(scope);
  }

  /** Stops observing everything. */
  disconnect(): void {
    for (const scope of this.#feeds.keys()) this.#stop(scope);
  }

  #stop(scope: Scope): void {
    this.#feeds.get(scope)?.stop();
    this.#feeds.delete(scope);
  }

  #report(scope: Scope, entries: JournalEntry[], missed: boolean): void {
    const records = missed ? [record(scope, "unknown")] : [];
    for (const entry of entries) {
      records.push(...recordsFor(scope, entry));
      if (records.at(-1)?.type !== "errored") continue;
      this.#stop(scope);
      break;
    }
    try {
      if (records.length > 0) this.#callback.call(this, records, this);
    } catch (error) {
      reportUncaught(error);
    }
  }
}
defineInterface(FileSystemObserver, "FileSystemObserver");
