// What is particular to happy-dom.

import { type BlobPeek, type DomAdapter, symbolField } from "./adapter.ts";

export const HAPPY_DOM_PEEKS: BlobPeek[] = [(blob) => symbolField(blob, "buffer")];

/** The adapter, if the global object has this DOM. */
export function happyDomAdapterOf(global: typeof globalThis): DomAdapter | undefined {
  return "happyDOM" in global ? { hasFetch: true } : undefined;
}
