// Reads a Blob's or a response's bytes from inside a job, which is how records are stored.
import { Fault, type Job, step } from "../../base/mod.ts";
import type { Chunks } from "../item.ts";
import { PieceReader } from "./piece_reader.ts";

function neverSync(): never {
  throw new Error("An import is never run synchronously");
}

/** A job for each piece of a body. The last one fails unless the body has exactly `size` bytes. */
export function* piecesOf(body: () => Chunks, size: number, pieceSize: number): Generator<Job<Uint8Array>, void> {
  let reader: PieceReader | undefined;
  async function read(length: number, isLast: boolean): Promise<Uint8Array> {
    reader ??= new PieceReader(body());
    const piece = await reader.read(length);
    if (isLast && !await reader.isAtEnd()) throw new Fault("bad-input", `it has more than its ${size} bytes`);
    return piece;
  }
  try {
    for (let left = size; left > 0; left -= pieceSize) {
      yield step<Uint8Array>(neverSync, () => read(Math.min(left, pieceSize), left <= pieceSize));
    }
  } finally {
    reader?.close().catch(() => {});
  }
}
