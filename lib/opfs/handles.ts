import { Draft } from "../sandbox/draft.ts";
import { step } from "../sandbox/job.ts";
import { assertUnlocked } from "../sandbox/locks.ts";
import { isPathStep, PATH_STEP_RULE } from "../sandbox/names.ts";
import { OpenFile } from "../sandbox/open_file.ts";
import { type Path, startsWith } from "../sandbox/paths.ts";
import { isSamePlace, type Kind, type Sandbox } from "../sandbox/sandbox.ts";
import { Fault, quote } from "../store/fault.ts";
import { isDirectory } from "../store/inodes.ts";
import { type ErrorNames, promising } from "../web/errors.ts";
import { defineInterface, requireArguments, toDictionary, toEnum, toUsvString } from "../web/idl.ts";
import { Internals } from "../web/internals.ts";
import { snapshotFile } from "../web/stored_file.ts";
import { createSyncAccessHandle, type FileSystemSyncAccessHandle } from "./sync_access_handle.ts";
import { createWritable, type FileSystemWritableFileStream } from "./writable_stream.ts";

/** What a handle names. `move()` changes it. */
export interface HandleState {
  sandbox: Sandbox;
  path: Path;
  readonly kind: Kind;
}

export const handles: Internals<HandleState> = new Internals("a FileSystemHandle");

/** The handle object for a place. */
export function createHandle<T extends FileSystemHandle>(sandbox: Sandbox, path: Path, kind: Kind): T {
  const constructor = kind === "file" ? FileSystemFileHandle : FileSystemDirectoryHandle;
  return handles.create<FileSystemHandle>(constructor, { sandbox, path, kind }) as T;
}

/** Runs a method's body. Like a browser's, it rejects for a bad argument rather than throw. */
function method<T>(handle: FileSystemHandle, body: (state: HandleState) => T, names?: ErrorNames): Promise<T> {
  const state = handles.of(handle);
  return promising(state.sandbox.volume, step(() => body(state)), names);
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
  { sandbox, path }: HandleState,
  kind: Kind,
  name: string,
  options?: { create?: boolean },
): T {
  const childPath = [...path, toName(name)];
  const { create } = toDictionary(options, "The options");
  return createHandle(sandbox, sandbox.spell(sandbox.open(childPath, kind, { create }), childPath), kind);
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

  /** Whether both handles name the same entry. */
  isSameEntry(other: { readonly kind: string; readonly name: string }): Promise<boolean> {
    return method(this, (state) => {
      const that = handles.of(other, "The argument");
      return state.kind === that.kind && isSamePlace(state, that);
    });
  }

  /** Always "granted": an origin needs no permission for its own files. */
  queryPermission(descriptor?: { mode?: "read" | "readwrite" }): Promise<"granted"> {
    return method(this, () => permission(descriptor));
  }

  /** Always "granted". */
  requestPermission(descriptor?: { mode?: "read" | "readwrite" }): Promise<"granted"> {
    return method(this, () => permission(descriptor));
  }

  /**
   * Deletes the entry. On the root, it deletes all that is in it.
   *
   * @throws {DOMException} NoModificationAllowedError if a file at or below it is locked.
   */
  remove(options?: { recursive?: boolean }): Promise<void> {
    return method(this, ({ sandbox, path }) => {
      const { recursive } = toDictionary(options, "The options");
      if (path.length === 0) sandbox.empty();
      else sandbox.remove(path, !!recursive);
    });
  }

  /** Renames the entry, replacing a file or an empty directory of that name. The handle follows it. */
  move(newName: string): Promise<void>;
  /** Moves the entry to another directory, of this file system or another of the same origin. */
  move(destination: FileSystemDirectoryHandle, newName?: string): Promise<void>;
  move(...args: unknown[]): Promise<void> {
    return method(this, (state) => {
      requireArguments("move", args.length, 1);
      const isRename = args.length === 1 && !(args[0] instanceof FileSystemDirectoryHandle);
      const parent = isRename ? { ...state, path: state.path.slice(0, -1) } : handles.of(args[0], "The destination");
      if (!isRename && parent.kind !== "directory") throw new TypeError("The destination must be a directory handle");
      if (state.path.length === 0) throw new Fault("invalid-move", "The root of a file system cannot be moved");
      const { sandbox } = parent;
      const path = [...parent.path, toName(isRename ? args[0] : args[1] ?? this.name)];
      state.sandbox.assertSameShelf(sandbox);
      if (isSamePlace({ sandbox, path }, state)) {
        // Chromium checks the locks here, but not that the entry exists.
        return sandbox.locking(() => {
          const inode = sandbox.peek(path);
          if (inode) assertUnlocked(sandbox.volume, inode);
        });
      }
      state.sandbox.move(state.path, sandbox, path);
      Object.assign(state, { sandbox, path });
    }, { "not-a-directory": "InvalidStateError" });
  }
}

/** A file in an origin private file system. */
export class FileSystemFileHandle extends FileSystemHandle<"file"> {
  /** Takes a snapshot of the content. */
  getFile(): Promise<File> {
    return method(this, ({ sandbox, path }) => snapshotFile(sandbox, path));
  }

  /**
   * Opens a stream whose writes replace the content when it closes, and not before.
   *
   * @throws {DOMException} NoModificationAllowedError if the file is locked in another mode.
   */
  createWritable(
    options?: { keepExistingData?: boolean; mode?: "siloed" | "exclusive" },
  ): Promise<FileSystemWritableFileStream> {
    return method(this, ({ sandbox, path }) => {
      const given = toDictionary(options, "The options");
      const plan = { keep: !!given.keepExistingData, mode: toEnum(given.mode, ["siloed", "exclusive"], "mode") };
      return createWritable(sandbox.volume, sandbox.locking(() => new Draft(sandbox, path, plan)), plan.mode);
    });
  }

  /**
   * Locks the file for synchronous reads and writes in place. It works on any thread.
   *
   * @throws {DOMException} NoModificationAllowedError if the file is locked in another mode, in any process.
   */
  createSyncAccessHandle(
    options?: { mode?: "readwrite" | "read-only" | "readwrite-unsafe" },
  ): Promise<FileSystemSyncAccessHandle> {
    return method(this, ({ sandbox, path }) => {
      const modes = ["readwrite", "read-only", "readwrite-unsafe"] as const;
      const mode = toEnum(toDictionary(options, "The options").mode, modes, "mode");
      const { volume } = sandbox;
      const open = () => {
        if (!volume.db.readOnly) sandbox.parentForWriting(path);
        return new OpenFile(volume, sandbox.find(path, "file"), mode);
      };
      return createSyncAccessHandle(
        volume.db.readOnly && mode === "read-only" ? volume.read(open) : sandbox.locking(open),
      );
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

  /** Looks up or creates a file in this directory. */
  getFileHandle(name: string, options?: { create?: boolean }): Promise<FileSystemFileHandle> {
    return method(this, (state) => {
      requireArguments("getFileHandle", arguments.length, 1);
      return openChild(state, "file", name, options);
    });
  }

  /** Looks up or creates a directory in this directory. */
  getDirectoryHandle(name: string, options?: { create?: boolean }): Promise<FileSystemDirectoryHandle> {
    return method(this, (state) => {
      requireArguments("getDirectoryHandle", arguments.length, 1);
      return openChild(state, "directory", name, options);
    });
  }

  /** Deletes an entry of this directory. */
  removeEntry(name: string, options?: { recursive?: boolean }): Promise<void> {
    return method(this, ({ sandbox, path }) => {
      requireArguments("removeEntry", arguments.length, 1);
      sandbox.remove([...path, toName(name)], !!toDictionary(options, "The options").recursive);
    });
  }

  /** The names that lead from here to `possibleDescendant`, or null if it is not below. */
  resolve(possibleDescendant: { readonly kind: string; readonly name: string }): Promise<string[] | null> {
    return method(this, ({ sandbox, path }) => {
      const that = handles.of(possibleDescendant, "The argument");
      const isBelow = startsWith(that.path, path) && (that.path.length > path.length || that.kind === "directory");
      return sandbox.is(that.sandbox) && isBelow ? that.path.slice(path.length) : null;
    });
  }

  /** The names and handles of the entries. One that exists throughout is listed once, whatever else changes. */
  entries(): AsyncGenerator<[string, FileSystemFileHandle | FileSystemDirectoryHandle], undefined> {
    return iterate(this, (name, handle) => [name, handle()]);
  }

  /** The names of the entries. */
  keys(): AsyncGenerator<string, undefined> {
    return iterate(this, (name) => name);
  }

  /** The handles of the entries. */
  values(): AsyncGenerator<FileSystemFileHandle | FileSystemDirectoryHandle, undefined> {
    return iterate(this, (_, handle) => handle());
  }
}

async function* iterate<T>(
  directory: FileSystemDirectoryHandle,
  pick: (name: string, handle: () => FileSystemFileHandle | FileSystemDirectoryHandle) => T,
): AsyncGenerator<T, undefined> {
  const { sandbox, path } = handles.of(directory);
  for (let after = "";;) {
    const page = await promising(sandbox.volume, step(() => sandbox.list(path, after, 256)));
    for (const entry of page) {
      yield pick(
        entry.name,
        () => createHandle(sandbox, [...path, entry.name], isDirectory(entry) ? "directory" : "file"),
      );
    }
    if (page.length < 256) return;
    after = page.at(-1)!.key;
  }
}

Object.defineProperty(FileSystemDirectoryHandle.prototype, Symbol.asyncIterator, {
  value: FileSystemDirectoryHandle.prototype.entries,
  writable: true,
  configurable: true,
});
defineInterface(FileSystemHandle, "FileSystemHandle");
defineInterface(FileSystemFileHandle, "FileSystemFileHandle");
defineInterface(FileSystemDirectoryHandle, "FileSystemDirectoryHandle");
