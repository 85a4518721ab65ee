// The caches that an import has brought into one bucket so far, unseen.
import { type Job, step } from "../../base/mod.ts";
import type { Bucket } from "../../buckets/mod.ts";
import { CACHES, entryRecord, RecordBatch, RecordBottle, StoredCache } from "../../records/mod.ts";
import { randomId } from "../../store/mod.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import type { ResponseItem } from "./items.ts";
import { piecesOf } from "./long_parts.ts";

export class StagedCaches {
  readonly #batch: RecordBatch;
  /** The slot of each, by name. */
  readonly #slots = new Map<string, number>();
  #current: { name: string; slot: number } | undefined;
  #entries = 0;

  /** It is one step of a job. */
  constructor(bucket: Bucket) {
    this.#batch = new RecordBatch(RecordBottle.ensure(bucket, CACHES));
  }

  begin(name: string): void {
    const earlier = this.#slots.get(name);
    if (earlier) this.#batch.clear(earlier);
    this.#current = { name, slot: randomId() };
    this.#slots.set(name, this.#current.slot);
  }

  *add({ entry, size, body }: ResponseItem): Job<void> {
    if (!this.#current) throw new TypeError("it is in no cache");
    const { name, slot } = this.#current;
    const batch = this.#batch;
    let whole: Uint8Array | undefined;
    let staged: { content: number; size: number } | undefined;
    for (const piece of piecesOf(body, size, CHUNK_BYTES)) {
      const bytes = yield* piece;
      if (size <= CHUNK_BYTES) whole = bytes;
      else staged = yield* step(() => batch.append(staged, bytes, name));
    }
    batch.put(slot, entryRecord(entry, ++this.#entries, whole ?? staged));
    if (batch.isFull) yield* step(() => batch.stage(name));
  }

  /** Part of the transaction that publishes the import. They replace caches of the same names. */
  publish(): void {
    StoredCache.publish(this.#batch, this.#slots, this.#entries);
  }

  discard(): void {
    this.#batch.discard();
  }
}
