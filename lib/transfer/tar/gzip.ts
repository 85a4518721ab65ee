// Compresses and decompresses a stream.
import { pipeline, Readable, type Transform } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import type { Chunks } from "../item.ts";

// node:zlib rather than CompressionStream, which in some runtimes stops at the first member of a file that has several.
async function* through(chunks: Chunks, transform: Transform): AsyncGenerator<Uint8Array, void> {
  // An error on either side destroys the transform, and so reaches the reader.
  yield* pipeline(Readable.from(chunks, { objectMode: false }), transform, () => {});
}

const OPTIONS = { chunkSize: 256 * 1024 };

export const gzip = (chunks: Chunks): AsyncGenerator<Uint8Array, void> => through(chunks, createGzip(OPTIONS));
export const gunzip = (chunks: Chunks): AsyncGenerator<Uint8Array, void> => through(chunks, createGunzip(OPTIONS));
