// A handle as plain data, for a message or a stored value.

import { Bucket, DEFAULT_BUCKET, isNamedBucket, type Shelf } from "../../buckets/mod.ts";
import { Files, isPathStep } from "../../files/mod.ts";
import {
  FileSystemDirectoryHandle,
  FileSystemFileHandle,
  type FileSystemHandle,
  handles,
  type HandleState,
} from "./handles.ts";

/** What a handle names, within its origin. */
export interface HandlePlace {
  readonly root: string;
  readonly path: readonly string[];
  readonly kind: "file" | "directory";
}

export function isHandle(value: object): value is FileSystemHandle {
  return handles.has(value);
}

/** What a handle names, if it belongs to this shelf. */
export function placeOfHandle(handle: object, shelf: Pick<Shelf, "volume" | "key">): HandlePlace | undefined {
  const { files, path, kind } = handles.of(handle);
  const isOwn = files.bucket.is(new Bucket(shelf.volume, shelf.key, files.root, files.bucket.boundId));
  return isOwn ? { root: files.root, path, kind } : undefined;
}

/** The state of a handle of this shelf. The place may come from anywhere, so it is checked. */
export function stateOfPlace(place: unknown, shelf: Pick<Shelf, "volume" | "key">): HandleState | undefined {
  const { root, path, kind } = (place ?? {}) as Partial<HandlePlace>;
  const isRootKnown = typeof root === "string" && (root === DEFAULT_BUCKET || isNamedBucket(root));
  const isPath = Array.isArray(path) && path.every((name) => typeof name === "string" && isPathStep(name));
  if (!isRootKnown || !isPath || (kind !== "file" && kind !== "directory")) return undefined;
  return { files: new Files(new Bucket(shelf.volume, shelf.key, root)), path: [...path], kind };
}

/** Turns an empty object into a handle, so that whatever refers to it now refers to that. */
export function becomeHandle(empty: object, { files, path, kind }: HandleState): object {
  handles.adopt(empty, { files, path, kind });
  return Object.setPrototypeOf(empty, (kind === "file" ? FileSystemFileHandle : FileSystemDirectoryHandle).prototype);
}

/** How IndexedDB stores handles. */
export const STORED_HANDLES = {
  placeOf: (handle: object, shelf: Pick<Shelf, "volume" | "key">): HandlePlace | undefined =>
    isHandle(handle) ? placeOfHandle(handle, shelf) : undefined,
  handleAt: (place: object, shelf: Pick<Shelf, "volume" | "key">): object =>
    becomeHandle({}, stateOfPlace(place, shelf)!),
};
