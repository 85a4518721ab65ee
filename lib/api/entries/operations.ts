// What the Entries API does, once, for the asynchronous classes and their Sync twins.
import { Fault, type Job, type Pager, quote, step } from "../../base/mod.ts";
import {
  type EntryKind,
  formatPath,
  isPathStep,
  isSamePlace,
  kindOf,
  type Path,
  PATH_STEP_RULE,
  type Place,
  splitPath,
} from "../../files/mod.ts";
import { type Inode, isDirectory } from "../../store/mod.ts";
import { defineInterface, snapshotFile, toDictionary } from "../../web/mod.ts";
import type { Call } from "./calls.ts";

/** How `getFile()` and `getDirectory()` treat a missing or an existing entry. */
export interface Flags {
  /** Create the entry if it is missing. One that exists is kept as it is. */
  create?: boolean;
  /** With `create`, fail if the entry exists. */
  exclusive?: boolean;
}

/** The state of a file or a directory. */
export interface Metadata {
  /** When it last changed. */
  readonly modificationTime: Date;
  /** A file's length in bytes; 0 for a directory. */
  readonly size: number;
}

class EntryMetadata implements Metadata {
  readonly modificationTime: Date;
  readonly size: number;

  constructor(mtime: number, size: number) {
    this.modificationTime = new Date(mtime);
    this.size = size;
  }
}
defineInterface(EntryMetadata, "Metadata");

/** What an entry object names: a path, whatever is there now. */
export interface EntryPlace extends Place {
  readonly kind: EntryKind;
}

const at = <T>({ files }: Place, action: () => T): Call<T> => ({ owner: files, job: step(action) });

/** Resolves "." and ".." by the text alone, stopping at the root. */
export function resolvePath(base: Path, relative: string): Path {
  const path = relative.startsWith("/") ? [] : [...base];
  for (const name of splitPath(relative)) {
    if (name === "..") path.pop();
    else if (isPathStep(name)) path.push(name);
    else if (name !== "" && name !== ".") {
      throw new Fault("invalid-move", `${quote(relative)} contains a backslash or NUL`);
    }
  }
  return path;
}

export function getEntry(base: EntryPlace, kind: EntryKind, relative: unknown, flags?: Flags | null): Call<EntryPlace> {
  const text = `${relative ?? ""}`;
  const { create, exclusive } = toDictionary(flags, "The flags");
  return at(base, () => {
    const { files } = base;
    const path = resolvePath(base.path, text);
    if (create && path.length === 0) throw new Fault("security", "The root of a file system cannot be created");
    return files.open(path, kind, { create, exclusive });
  });
}

export function getParent(place: EntryPlace): Call<EntryPlace> {
  return at(place, () => {
    const path = place.path.slice(0, -1);
    place.files.find(path, "directory");
    return { files: place.files, path, kind: "directory" };
  });
}

export function getMetadata(place: EntryPlace): Call<Metadata> {
  return at(place, () => {
    const inode = place.files.stat(place.path);
    return new EntryMetadata(inode.mtime, isDirectory(inode) ? 0 : inode.size);
  });
}

export function remove(place: EntryPlace, recursive: boolean): Call<void> {
  return at(place, () => place.files.remove(place.path, recursive));
}

export function getFile(place: EntryPlace): Call<File> {
  return at(place, () => snapshotFile(place));
}

/** The length of the file that a writer is about to be made for. */
export function getLength(place: EntryPlace): Call<number> {
  const call = at(place, () => place.files.stat(place.path, "file").size);
  return { ...call, names: { "is-a-directory": "InvalidStateError" } };
}

/** `moveTo()` and `copyTo()`. */
export function transfer(
  how: "move" | "copy",
  source: EntryPlace,
  parent: EntryPlace,
  newName: unknown,
): Call<EntryPlace> {
  if (parent.kind !== "directory") throw new TypeError("The parent must be a directory entry");
  const name = `${newName ?? ""}` || source.path.at(-1);
  function* job(): Job<EntryPlace> {
    const { files } = parent;
    source.files.assertSameShelf(files);
    if (name === undefined) throw new Fault("invalid-move", "The root of a file system cannot be moved or copied");
    if (!isPathStep(name)) throw new Fault("invalid-move", `${quote(name)} is not allowed: ${PATH_STEP_RULE}`);
    const path = [...parent.path, name];
    if (isSamePlace({ files, path }, source)) {
      throw new Fault("invalid-move", `${quote(formatPath(path))} is already there: give it another name or parent`);
    }
    yield* source.files[how](source.path, { files, path });
    return { files, path, kind: source.kind };
  }
  return { owner: parent.files, job: job(), names: { "not-a-directory": "InvalidStateError" } };
}

/** A DirectoryReader's position. */
export class Listing {
  readonly #directory: EntryPlace;
  readonly #entries: Pager<Inode>;

  constructor(directory: EntryPlace) {
    this.#directory = directory;
    this.#entries = directory.files.list(directory.path);
  }

  /** The next entries, and from the end on always none. */
  next(limit: number): Call<EntryPlace[]> {
    const { files, path } = this.#directory;
    const placeOf = (entry: Inode) => ({ files, path: [...path, entry.name], kind: kindOf(entry) });
    return at(this.#directory, () => this.#entries.next(limit).map(placeOf));
  }
}
