// Reads bytes that come in pieces of any size as pieces of the size that is asked for.
import { Buffer } from "node:buffer";
import { iterate } from "../chunks.ts";
import type { Chunks } from "../item.ts";

export class PieceReader {
  readonly #chunks: AsyncGenerator<Uint8Array, void>;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(chunks: Chunks) {
    this.#chunks = iterate(chunks);
  }

  /** Whether there are no more bytes. */
  async isAtEnd(): Promise<boolean> {
    while (this.#rest.length === 0) {
      const { done, value } = await this.#chunks.next();
      if (done) return true;
      this.#rest = value;
    }
    return false;
  }

  /** @throws {RangeError} If fewer are left. */
  async read(length: number): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    for (let missing = length; missing > 0; missing -= pieces.at(-1)!.length) {
      if (this.#rest.length === 0 && await this.isAtEnd()) throw new RangeError("its bytes end too soon");
      pieces.push(this.#rest.subarray(0, missing));
      this.#rest = this.#rest.subarray(missing);
    }
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  /** Lets go of the source. */
  async close(): Promise<void> {
    await this.#chunks.return();
  }
}
