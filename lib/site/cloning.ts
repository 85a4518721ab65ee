// Structured cloning of what the runtime's own would lose: handles, a DOM's Blobs, and on older Nodes, Files.
//
// The runtime clones a handle as an empty object. If the handle is also put in a list beside the value, the same empty
// object is in the cloned list, and can there be turned into a handle, at whatever depth the value has it.

import { becomeHandle, handles, isHandle } from "../api/opfs/mod.ts";
import { runtime } from "../base/mod.ts";
import { domBlobBytes, heldBlob, isBlob, readBlobSync, requireArguments, tagOf } from "../web/mod.ts";

/** What it takes to make a Blob or a File from what the runtime has left of it. */
export interface BlobFacts {
  /** Undefined if the runtime clones the bytes. */
  readonly bytes: Uint8Array | undefined;
  readonly type: string;
  readonly name: string | undefined;
  readonly lastModified: number | undefined;
}

/** The objects in a value that the runtime's clone would lose: handles, Files and a DOM's Blobs. */
export function findFragile(value: unknown): object[] {
  if (typeof value !== "object" || value === null) return [];
  const fragile: object[] = [];
  const seen = new Set([value]);
  const visit = (item: unknown) => typeof item === "object" && item !== null && seen.add(item);
  for (const object of seen) {
    const tag = tagOf(object);
    if (ArrayBuffer.isView(object)) continue;
    if (isHandle(object) || (isBlob(object) && (tag === "File" || domBlobBytes(object)))) fragile.push(object);
    else if (tag === "Map") [...object as Map<unknown, unknown>].flat().forEach(visit);
    else if (tag === "Set") (object as Set<unknown>).forEach(visit);
    else if (tag === "Error") visit((object as Error).cause);
    else if (tag === "Object" || tag === "Array") Object.values(object).forEach(visit);
  }
  return fragile;
}

export function factsOfBlob(blob: Blob): BlobFacts {
  const { type, name, lastModified } = blob as Partial<File> & Blob;
  return { bytes: domBlobBytes(blob) && readBlobSync(blob), type, name, lastModified };
}

/** Completes the runtime's clone of a Blob or a File. */
export function mendBlob(clone: object, { bytes, type, name, lastModified }: BlobFacts): void {
  if (bytes) {
    const make = (
      parts: BlobPart[],
    ) => (name === undefined ? new Blob(parts, { type }) : new File(parts, name, { type, lastModified }));
    const blob = heldBlob(make, new Uint8Array(bytes));
    Object.setPrototypeOf(
      Object.defineProperties(clone, Object.getOwnPropertyDescriptors(blob)),
      Object.getPrototypeOf(blob),
    );
  } else if (tagOf(clone) === "Blob") {
    Object.setPrototypeOf(clone, runtime.process().getBuiltinModule("node:buffer").File.prototype);
  } else {
    return;
  }
  if (name !== undefined) {
    Object.defineProperties(clone, { name: { value: name }, lastModified: { value: lastModified } });
  }
}

type Clone = <T>(value: T, options?: Parameters<typeof globalThis.structuredClone>[1]) => T;

/** A `structuredClone` that keeps the objects which `findFragile` finds. */
export function keepingFragile(clone: Clone): Clone {
  return function structuredClone<T>(value: T, options?: Parameters<typeof globalThis.structuredClone>[1]): T {
    requireArguments("structuredClone", arguments.length, 1);
    const fragile = findFragile(value);
    if (fragile.length === 0) return clone(value, options);
    const [copy, copies] = clone([value, fragile] as const, options);
    fragile.forEach((original, index) => {
      if (isHandle(original)) becomeHandle(copies[index], handles.of(original));
      else mendBlob(copies[index], factsOfBlob(original as Blob));
    });
    return copy;
  };
}
