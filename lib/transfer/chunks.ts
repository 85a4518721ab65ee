// Bytes that come in pieces.
import { Buffer } from "node:buffer";
import type { Chunks } from "./item.ts";

/** The size of the pieces in which files are read. */
export const CHUNK_BYTES = 1024 * 1024;

export async function* iterate(chunks: Chunks): AsyncGenerator<Uint8Array, void> {
  for await (const chunk of chunks) {
    if (!ArrayBuffer.isView(chunk)) throw new TypeError("A stream to import must yield Uint8Arrays");
    yield chunk;
  }
}

/** The start of some bytes, all of them again, and a way to let go of their source whether or not they were read. */
export interface Peeked {
  head: Buffer;
  all: AsyncGenerator<Uint8Array, void>;
  close(): Promise<unknown>;
}

/** Looks at the first `length` bytes, or fewer if there are no more. */
export async function peek(chunks: Chunks, length: number): Promise<Peeked> {
  const rest = iterate(chunks);
  const seen: Uint8Array[] = [];
  let size = 0;
  while (size < length) {
    const { done, value } = await rest.next();
    if (done) break;
    seen.push(value);
    size += value.length;
  }
  async function* all() {
    try {
      yield* seen;
      yield* rest;
    } finally {
      // A reader may stop before it has come to the rest.
      await rest.return();
    }
  }
  return { head: Buffer.concat(seen, Math.min(size, length)), all: all(), close: () => rest.return() };
}

/** The same bytes, with every piece but the last a multiple of `unit` long. */
export async function* aligned(chunks: Chunks, unit: number): AsyncGenerator<Buffer, void> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = rest.length
      ? Buffer.concat([rest, chunk])
      : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const end = bytes.length - bytes.length % unit;
    if (end > 0) yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
  }
  if (rest.length > 0) yield rest;
}
