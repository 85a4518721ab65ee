// Host objects on their way into this realm.

import { native } from "../../base/mod.ts";
import { dataCloneError } from "../../values/mod.ts";
import { heldBlob, isRuntimeBlob, ownRealm, peekBytes, readBlobSync, tagOf } from "../mod.ts";

/** All of a Blob or a File but its bytes. A Blob has no name. */
export interface BlobFacts {
  readonly type: string;
  readonly name: string | undefined;
  readonly lastModified: number | undefined;
}

export function factsOf(blob: Blob): BlobFacts {
  const { type, name, lastModified } = blob as Blob & Partial<File>;
  return { type, name, lastModified };
}

/** A Blob or a File of this realm. `content` is bytes, or any Blob. */
export function makeBlob(content: Blob | Uint8Array, { type, name, lastModified }: BlobFacts): Blob {
  const { Blob, File } = ownRealm.classes;
  const make = (parts: BlobPart[]) =>
    name === undefined ? new Blob(parts, { type }) : new File(parts, name, { type, lastModified });
  if (ArrayBuffer.isView(content)) return heldBlob(make, new Uint8Array(content));
  const isOfThisKind = isRuntimeBlob(content) === (Blob === native.Blob);
  const bytes = isOfThisKind ? peekBytes(content) : readBlobSync(content);
  return bytes ? heldBlob(make, new Uint8Array(bytes)) : make([content]);
}

function giveOwnClass(object: object): void {
  const OwnClass = Reflect.get(ownRealm.global, tagOf(object));
  if (OwnClass && !(object instanceof OwnClass)) Object.setPrototypeOf(object, OwnClass.prototype);
}

/**
 * Makes a buffer or a view that the runtime has made pass `instanceof`, where a sandbox or jsdom has classes of its own.
 * Returns the same object.
 */
export function naturalize(host: object): object {
  if (ArrayBuffer.isView(host)) giveOwnClass(host.buffer);
  if (ArrayBuffer.isView(host) || tagOf(host).endsWith("ArrayBuffer")) giveOwnClass(host);
  return host;
}

/** Calls the runtime to clone or to post. Its refusals, which differ from one version to the next, become a browser's. */
export function callRuntime<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { name, code, message } = error as Error & { code?: unknown };
    const isRefusal = name === "DataCloneError" || /^ERR_.*TRANSFER/.test(`${code}`);
    throw isRefusal ? dataCloneError(message) : error;
  }
}

// Taken now, since installing a site puts ours in its place.
const { structuredClone } = native;

/** The runtime's clone. */
export function cloneByRuntime<T>(value: T, transfer: readonly object[]): T {
  return callRuntime(() => structuredClone(value, { transfer: transfer as Transferable[] }) as T);
}
