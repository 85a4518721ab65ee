// The handles of the File System Standard: https://fs.spec.whatwg.org/
import { Fault, type Job, quote, step } from "../../base/mod.ts";
import {
  type EntryKind,
  type Files,
  isPathStep,
  isSamePlace,
  kindOf,
  type Path,
  PATH_STEP_RULE,
  type Place,
  startsWith,
} from "../../files/mod.ts";
import {
  callAsync,
  defineInterface,
  type ErrorNames,
  Internals,
  resumable,
  toDictionary,
  toEnum,
  toUsvString,
} from "../../web/mod.ts";
import { fileFrom } from "./file_sources.ts";
import { createSyncAccessHandle, type FileSystemSyncAccessHandle } from "./sync_access_handle.ts";
import { createWritable, type FileSystemWritableFileStream } from "./writable_stream.ts";

/** What a handle names. `move()` changes it. */
export interface HandleState {
  files: Files;
  path: Path;
  readonly kind: EntryKind;
}

export const handles: Internals<HandleState> = new Internals("a FileSystemHandle");

/** The handle object for a place. */
export function createHandle<T extends FileSystemHandle>(files: Files, path: Path, kind: EntryKind): T {
  const constructor = kind === "file" ? FileSystemFileHandle : FileSystemDirectoryHandle;
  return handles.create<FileSystemHandle>(constructor, { files, path, kind }) as T;
}

/** Runs a method's body. Like a browser's, it rejects for a bad argument rather than throw. */
function method<T>(handle: FileSystemHandle, body: (state: HandleState) => T, names?: ErrorNames): Promise<T> {
  const state = handles.of(handle);
  return callAsync(state.files, () => body(state), names);
}

/** The same, for a job. Its generator function must not be made anew for each call, which V8 makes slow and large. */
function jobMethod<T>(handle: FileSystemHandle, body: (state: HandleState) => Job<T>, names?: ErrorNames): Promise<T> {
  const state = handles.of(handle);
  return callAsync(state.files, body(state), names);
}

function toName(value: unknown): string {
  const name = toUsvString(value);
  if (!isPathStep(name)) throw new TypeError(`${quote(name)} is not allowed: ${PATH_STEP_RULE}`);
  return name;
}

function permission(descriptor?: { mode?: string }): "granted" {
  toEnum(toDictionary(descriptor, "The descriptor").mode, ["read", "readwrite"], "mode");
  return "granted";
}

function openChild<T extends FileSystemHandle>(
  { files, path }: HandleState,
  kind: EntryKind,
  name: string,
  options?: { create?: boolean },
): T {
  const childPath = [...path, toName(name)];
  const { create } = toDictionary(options, "The options");
  return createHandle(files, files.open(childPath, kind, { create }).path, kind);
}

/** Where the arguments of `move()` say that an entry goes. */
function destinationOf(state: HandleState, args: unknown[]): Place {
  const isRename = args.length === 1 && !(args[0] instanceof FileSystemDirectoryHandle);
  const parent = isRename ? { ...state, path: state.path.slice(0, -1) } : handles.of(args[0], "The destination");
  if (!isRename && parent.kind !== "directory") throw new TypeError("The destination must be a directory handle");
  if (state.path.length === 0) throw new Fault("invalid-move", "The root of a file system cannot be moved");
  const name = toName(isRename ? args[0] : args[1] ?? state.path.at(-1));
  state.files.assertSameShelf(parent.files);
  return { files: parent.files, path: [...parent.path, name] };
}

function* moveHandle(state: HandleState, args: unknown[]): Job<void> {
  const to = destinationOf(state, args);
  // Chromium checks the locks here, but not that the entry exists.
  if (isSamePlace(to, state)) return yield* step(() => to.files.assertUnlocked(to.path));
  yield* state.files.move(state.path, to);
  Object.assign(state, to);
}

function* openWritable(
  { files, path }: HandleState,
  options?: { keepExistingData?: boolean; mode?: string },
): Job<FileSystemWritableFileStream> {
  const given = toDictionary(options, "The options");
  const plan = { keep: !!given.keepExistingData, mode: toEnum(given.mode, ["siloed", "exclusive"], "mode") };
  return createWritable(files, yield* files.draft(path, plan), plan.mode);
}

/** A file or a directory in an origin private file system. It names a path, not whatever is there at the moment. */
export abstract class FileSystemHandle<K extends "file" | "directory" = "file" | "directory"> {
  /** Handles come from `getDirectory()`; they cannot be constructed. */
  protected constructor() {
    handles.attach(this);
  }

  /** Which of the two it is. */
  get kind(): K {
    return handles.of(this).kind as K;
  }

  /** The last step of the path; "" for the root. */
  get name(): string {
    return handles.of(this).path.at(-1) ?? "";
  }

  /**
   * Whether both handles name the same entry.
   *
   * @throws {TypeError} If the argument is not a handle.
   * @see https://fs.spec.whatwg.org/#dom-filesystemhandle-issameentry
   */
  isSameEntry(other: { readonly kind: string; readonly name: string }): Promise<boolean> {
    return method(this, (state) => {
      const that = handles.of(other, "The argument");
      return state.kind === that.kind && isSamePlace(state, that);
    });
  }

  /**
   * Always "granted": an origin needs no permission for its own files.
   *
   * @throws {TypeError} If the mode is not "read" or "readwrite".
   * @see https://wicg.github.io/file-system-access/#dom-filesystemhandle-querypermission
   */
  queryPermission(descriptor?: { mode?: "read" | "readwrite" }): Promise<"granted"> {
    return method(this, () => permission(descriptor));
  }

  /**
   * Always "granted".
   *
   * @throws {TypeError} If the mode is not "read" or "readwrite".
   * @see https://wicg.github.io/file-system-access/#dom-filesystemhandle-requestpermission
   */
  requestPermission(descriptor?: { mode?: "read" | "readwrite" }): Promise<"granted"> {
    return method(this, () => permission(descriptor));
  }

  /**
   * Deletes the entry. On the root, it deletes all that is in it.
   *
   * @throws {DOMException} NoModificationAllowedError if a file at or below it is locked.
   * @throws {DOMException} NotFoundError if the entry no longer exists.
   * @throws {DOMException} InvalidModificationError if a directory is not empty and `recursive` is not set.
   * @see https://github.com/whatwg/fs/pull/9
   */
  remove(options?: { recursive?: boolean }): Promise<void> {
    return method(this, ({ files, path }) => {
      const { recursive } = toDictionary(options, "The options");
      if (path.length === 0) files.empty();
      else files.remove(path, !!recursive);
    });
  }

  /**
   * Renames the entry, replacing a file or an empty directory of that name. The handle follows it.
   *
   * @throws {TypeError} If the name is empty, "." or "..", has a slash, a backslash or NUL, or is too long.
   * @throws {DOMException} NotFoundError if the entry no longer exists.
   * @throws {DOMException} InvalidModificationError if the target is inside the source, is of the other kind, or is a
   * directory that is not empty.
   * @throws {DOMException} NoModificationAllowedError if a file that would be moved or replaced is locked.
   * @see https://github.com/whatwg/fs/pull/10
   */
  move(newName: string): Promise<void>;
  /** Moves the entry to another directory, of this file system or another of the same origin. */
  move(destination: FileSystemDirectoryHandle, newName?: string): Promise<void>;
  move(...args: unknown[]): Promise<void> {
    return jobMethod(this, (state) => moveHandle(state, args), { "not-a-directory": "InvalidStateError" });
  }
}

/** A file in an origin private file system. */
export class FileSystemFileHandle extends FileSystemHandle<"file"> {
  /**
   * Takes a snapshot of the content.
   *
   * @throws {DOMException} NotFoundError if the entry no longer exists.
   * @throws {DOMException} NotReadableError if its content is damaged.
   * @see https://fs.spec.whatwg.org/#dom-filesystemfilehandle-getfile
   */
  getFile(): Promise<File> {
    return method(this, fileFrom);
  }

  /**
   * Opens a stream whose writes replace the content when it closes, and not before.
   *
   * @throws {DOMException} NoModificationAllowedError if the file is locked in another mode.
   * @throws {DOMException} NotFoundError if its directory no longer exists, or with `keepExistingData`, the file.
   * @see https://fs.spec.whatwg.org/#dom-filesystemfilehandle-createwritable
   */
  createWritable(
    options?: { keepExistingData?: boolean; mode?: "siloed" | "exclusive" },
  ): Promise<FileSystemWritableFileStream> {
    return jobMethod(this, (state) => openWritable(state, options));
  }

  /**
   * Locks the file for synchronous reads and writes in place. It works on any thread.
   *
   * @throws {DOMException} NoModificationAllowedError if the file is locked in another mode, in any process.
   * @throws {DOMException} NotFoundError if the entry no longer exists.
   * @see https://fs.spec.whatwg.org/#dom-filesystemfilehandle-createsyncaccesshandle
   */
  createSyncAccessHandle(
    options?: { mode?: "readwrite" | "read-only" | "readwrite-unsafe" | "in-place" },
  ): Promise<FileSystemSyncAccessHandle> {
    return method(this, ({ files, path }) => {
      const modes = ["readwrite", "read-only", "readwrite-unsafe", "in-place"] as const;
      const mode = toEnum(toDictionary(options, "The options").mode, modes, "mode");
      return createSyncAccessHandle(files.openInPlace(path, mode === "in-place" ? "readwrite" : mode), mode);
    });
  }
}

/** A directory in an origin private file system. */
export class FileSystemDirectoryHandle extends FileSystemHandle<"directory"> {
  /** The same as `entries()`. */
  declare [Symbol.asyncIterator]: () => AsyncGenerator<
    [string, FileSystemFileHandle | FileSystemDirectoryHandle],
    undefined
  >;

  /**
   * Looks up or creates a file in this directory.
   *
   * @throws {TypeError} If the name is empty, "." or "..", has a slash, a backslash or NUL, or is too long.
   * @throws {DOMException} NotFoundError if it is missing and `create` is not set.
   * @throws {DOMException} TypeMismatchError if it is a directory.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://fs.spec.whatwg.org/#dom-filesystemdirectoryhandle-getfilehandle
   */
  getFileHandle(name: string, options?: { create?: boolean }): Promise<FileSystemFileHandle> {
    return method(this, (state) => openChild(state, "file", name, options));
  }

  /**
   * Looks up or creates a directory in this directory.
   *
   * @throws {TypeError} If the name is empty, "." or "..", has a slash, a backslash or NUL, or is too long.
   * @throws {DOMException} NotFoundError if it is missing and `create` is not set.
   * @throws {DOMException} TypeMismatchError if it is a file.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://fs.spec.whatwg.org/#dom-filesystemdirectoryhandle-getdirectoryhandle
   */
  getDirectoryHandle(name: string, options?: { create?: boolean }): Promise<FileSystemDirectoryHandle> {
    return method(this, (state) => openChild(state, "directory", name, options));
  }

  /**
   * Deletes an entry of this directory.
   *
   * @throws {TypeError} If the name is empty, "." or "..", has a slash, a backslash or NUL, or is too long.
   * @throws {DOMException} NotFoundError if there is no such entry.
   * @throws {DOMException} InvalidModificationError if a directory is not empty and `recursive` is not set.
   * @throws {DOMException} NoModificationAllowedError if a file at or below it is locked.
   * @see https://fs.spec.whatwg.org/#dom-filesystemdirectoryhandle-removeentry
   */
  removeEntry(name: string, options?: { recursive?: boolean }): Promise<void> {
    return method(this, ({ files, path }) => {
      files.remove([...path, toName(name)], !!toDictionary(options, "The options").recursive);
    });
  }

  /**
   * The names that lead from here to `possibleDescendant`, or null if it is not below.
   *
   * @throws {TypeError} If the argument is not a handle.
   * @see https://fs.spec.whatwg.org/#dom-filesystemdirectoryhandle-resolve
   */
  resolve(possibleDescendant: { readonly kind: string; readonly name: string }): Promise<string[] | null> {
    return method(this, ({ files, path }) => {
      const that = handles.of(possibleDescendant, "The argument");
      const isBelow = startsWith(that.path, path) && (that.path.length > path.length || that.kind === "directory");
      return files.is(that.files) && isBelow ? that.path.slice(path.length) : null;
    });
  }

  /**
   * The names and handles of the entries. One that exists throughout is listed once, whatever else changes.
   *
   * @throws {DOMException} NotFoundError, from the iteration, if the directory no longer exists.
   * @see https://fs.spec.whatwg.org/#api-filesystemdirectoryhandle-asynciterable
   */
  entries(): AsyncGenerator<[string, FileSystemFileHandle | FileSystemDirectoryHandle], undefined> {
    return resumable(iterate(this, (name, handle) => [name, handle()]));
  }

  /**
   * The names of the entries.
   *
   * @throws {DOMException} NotFoundError, from the iteration, if the directory no longer exists.
   * @see https://fs.spec.whatwg.org/#api-filesystemdirectoryhandle-asynciterable
   */
  keys(): AsyncGenerator<string, undefined> {
    return resumable(iterate(this, (name) => name));
  }

  /**
   * The handles of the entries.
   *
   * @throws {DOMException} NotFoundError, from the iteration, if the directory no longer exists.
   * @see https://fs.spec.whatwg.org/#api-filesystemdirectoryhandle-asynciterable
   */
  values(): AsyncGenerator<FileSystemFileHandle | FileSystemDirectoryHandle, undefined> {
    return resumable(iterate(this, (_, handle) => handle()));
  }
}

async function* iterate<T>(
  directory: FileSystemDirectoryHandle,
  pick: (name: string, handle: () => FileSystemFileHandle | FileSystemDirectoryHandle) => T,
): AsyncGenerator<T, undefined> {
  const { files, path } = handles.of(directory);
  const listing = files.list(path);
  while (!listing.finished) {
    for (const entry of await callAsync(files, () => listing.next())) {
      yield pick(entry.name, () => createHandle(files, [...path, entry.name], kindOf(entry)));
    }
  }
}

defineInterface(FileSystemHandle, "FileSystemHandle", {
  promises: { isSameEntry: 1, queryPermission: 0, requestPermission: 0, remove: 0, move: 1 },
});
defineInterface(FileSystemFileHandle, "FileSystemFileHandle", {
  promises: { getFile: 0, createWritable: 0, createSyncAccessHandle: 0 },
});
defineInterface(FileSystemDirectoryHandle, "FileSystemDirectoryHandle", {
  promises: { getFileHandle: 1, getDirectoryHandle: 1, removeEntry: 1, resolve: 1 },
  methods: { entries: 0, keys: 0, values: 0 },
});
Object.defineProperty(FileSystemDirectoryHandle.prototype, Symbol.asyncIterator, {
  value: FileSystemDirectoryHandle.prototype.entries,
  writable: true,
  configurable: true,
});
