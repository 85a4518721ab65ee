// What the Entries API does, once, for the asynchronous classes and their Sync twins.
import { copy } from "../sandbox/copy.ts";
import { type Job, step } from "../sandbox/job.ts";
import { isPathStep, PATH_STEP_RULE, splitPath } from "../sandbox/names.ts";
import { formatPath, type Path } from "../sandbox/paths.ts";
import { isSamePlace, type Kind, type Sandbox } from "../sandbox/sandbox.ts";
import { Fault, quote } from "../store/fault.ts";
import { isDirectory } from "../store/inodes.ts";
import { defineInterface, toDictionary } from "../web/idl.ts";
import { snapshotFile } from "../web/stored_file.ts";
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
export interface Place {
  readonly sandbox: Sandbox;
  readonly path: Path;
  readonly kind: Kind;
}

const at = <T>({ sandbox }: Place, action: () => T): Call<T> => ({ volume: sandbox.volume, job: step(action) });

/** Resolves "." and ".." by the text alone, stopping at the root. */
function resolve(base: Path, relative: string): Path {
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

export function getEntry(base: Place, kind: Kind, relative: unknown, flags?: Flags | null): Call<Place> {
  const text = `${relative ?? ""}`;
  const { create, exclusive } = toDictionary(flags, "The flags");
  return at(base, () => {
    const { sandbox } = base;
    const path = resolve(base.path, text);
    if (create && path.length === 0) throw new Fault("security", "The root of a file system cannot be created");
    return { sandbox, kind, path: sandbox.spell(sandbox.open(path, kind, { create, exclusive }), path) };
  });
}

export function getParent(place: Place): Call<Place> {
  return at(place, () => {
    const path = place.path.slice(0, -1);
    place.sandbox.find(path, "directory");
    return { sandbox: place.sandbox, path, kind: "directory" };
  });
}

export function getMetadata(place: Place): Call<Metadata> {
  return at(place, () => {
    const inode = place.sandbox.stat(place.path);
    return new EntryMetadata(inode.mtime, isDirectory(inode) ? 0 : inode.size);
  });
}

export function remove(place: Place, recursive: boolean): Call<void> {
  return at(place, () => place.sandbox.remove(place.path, recursive));
}

export function getFile(place: Place): Call<File> {
  return at(place, () => snapshotFile(place.sandbox, place.path));
}

/** The length of the file that a writer is about to be made for. */
export function getLength(place: Place): Call<number> {
  const call = at(place, () => place.sandbox.stat(place.path, "file").size);
  return { ...call, names: { "is-a-directory": "InvalidStateError" } };
}

/** `moveTo()` and `copyTo()`. */
export function transfer(how: "move" | "copy", source: Place, parent: Place, newName: unknown): Call<Place> {
  if (parent.kind !== "directory") throw new TypeError("The parent must be a directory entry");
  const name = `${newName ?? ""}` || source.path.at(-1);
  function* job(): Job<Place> {
    const { sandbox } = parent;
    source.sandbox.assertSameShelf(sandbox);
    if (name === undefined) throw new Fault("invalid-move", "The root of a file system cannot be moved or copied");
    if (!isPathStep(name)) throw new Fault("invalid-move", `${quote(name)} is not allowed: ${PATH_STEP_RULE}`);
    const path = [...parent.path, name];
    if (isSamePlace({ sandbox, path }, source)) {
      throw new Fault("invalid-move", `${quote(formatPath(path))} is already there: give it another name or parent`);
    }
    if (how === "move") source.sandbox.move(source.path, sandbox, path);
    else yield* copy(source.sandbox, source.path, sandbox, path);
    return { sandbox, path, kind: source.kind };
  }
  return { volume: parent.sandbox.volume, job: job(), names: { "not-a-directory": "InvalidStateError" } };
}

/** A DirectoryReader's position. */
export class Listing {
  readonly #directory: Place;
  #after = "";
  #finished = false;

  constructor(directory: Place) {
    this.#directory = directory;
  }

  /** The next entries, and from the end on always none. */
  next(limit: number): Call<Place[]> {
    const { sandbox, path } = this.#directory;
    return at(this.#directory, () => {
      const entries = this.#finished ? [] : sandbox.list(path, this.#after, limit);
      this.#finished = entries.length < limit;
      this.#after = entries.at(-1)?.key ?? "";
      return entries.map((entry) => ({
        sandbox,
        path: [...path, entry.name],
        kind: isDirectory(entry) ? "directory" : "file",
      }));
    });
  }
}
