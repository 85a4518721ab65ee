// Reading a DOM's Blob at once, where its version is known to allow that.

import { HAPPY_DOM_PEEKS } from "./happy_dom.ts";
import { JSDOM_PEEKS } from "./jsdom.ts";
import type { BlobPeek } from "./adapter.ts";

const SAMPLE = [7, 0, 255];

/** By the prototype of a DOM's Blob class. */
const provenPeeks = new WeakMap<object, BlobPeek | undefined>();

function tryPeek(peek: BlobPeek, blob: () => Blob): Uint8Array | undefined {
  try {
    const found = peek(blob());
    return ArrayBuffer.isView(found) ? new Uint8Array(found.buffer, found.byteOffset, found.byteLength) : undefined;
  } catch {
    return undefined;
  }
}

/** The prototype of the Blob class, also for a File. It is the last before `Object.prototype`. */
function blobPrototypeOf(blob: object): object {
  const prototype = Object.getPrototypeOf(blob);
  return prototype && Object.getPrototypeOf(prototype) ? blobPrototypeOf(prototype) : blob;
}

/**
 * The bytes of a DOM's Blob, not copied. Undefined unless one of the adapters' ways has found the right bytes in a
 * sample of the same class, so a version that keeps them elsewhere is never misread.
 */
export function peekAtDomBlob(blob: Blob): Uint8Array | undefined {
  const prototype = blobPrototypeOf(blob);
  if (!provenPeeks.has(prototype)) {
    const sample = () => new (prototype.constructor as typeof Blob)([new Uint8Array(SAMPLE)]);
    const works = (peek: BlobPeek) => tryPeek(peek, sample)?.join() === SAMPLE.join();
    provenPeeks.set(prototype, [...HAPPY_DOM_PEEKS, ...JSDOM_PEEKS].find(works));
  }
  const peek = provenPeeks.get(prototype);
  return peek && tryPeek(peek, () => blob);
}
