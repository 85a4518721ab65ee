// Long parts that a program reads later, as a Blob or a response's body, whatever has become of their records by then.
//
// Such a part is retained: a copy that shares its chunks is listed in the store. That is a write, and a read must not
// wait for one. So if the store is busy, the read is answered at once and the copy is made as soon as it can be. Until
// then the bytes are held in memory, as far as they fit there.

import { Fault, isFault, NO_WAIT } from "../base/mod.ts";
import type { RetainedData, Volume, WriteTransaction } from "../buckets/mod.ts";
import type { RecordBottle } from "./record_bottle.ts";
import type { LooseRecord } from "./slots.ts";

/** The most that one connection holds in memory for parts that have yet to be retained. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;

/** Reads bytes at an offset. */
export type ReadAt = (at: number, into: Uint8Array) => void;

/** @throws {Fault} If nothing has kept the content since its record was replaced or deleted. */
export function readLongPart(volume: Volume, content: number, at: number, into: Uint8Array): void {
  volume.read((tx) => {
    if (!tx.extents.exist(content)) throw new Fault("changed", "The record that this Blob came from has gone");
    tx.contents.read(content, at, into);
  });
}

/** A service of a volume. */
class HeldBytes {
  count = 0;
}

class LastingPart {
  readonly #bottle: RecordBottle;
  readonly #record: LooseRecord;
  #retained: RetainedData | undefined;
  #held: Uint8Array | undefined;

  constructor(bottle: RecordBottle, record: LooseRecord) {
    this.#bottle = bottle;
    this.#record = record;
  }

  readonly read: ReadAt = (at, into) => {
    if (this.#held) return into.set(this.#held.subarray(at, at + into.length));
    const { volume } = this.#bottle;
    volume.read((tx) => {
      const isRetained = this.#retained && volume.retention.has(tx, this.#retained);
      const content = isRetained ? this.#retained!.item.id : this.#record.content;
      readLongPart(volume, content, at, into);
    });
  };

  retain(tx: WriteTransaction): void {
    const { volume, id } = this.#bottle;
    const { content, size } = this.#record;
    const retained = volume.retention.keepCopy(tx, content, id, size, this.read);
    tx.db.onCommit(() => {
      this.#retained = retained;
      this.#held = undefined;
    });
  }

  retainLater(): void {
    const bottle = this.#bottle;
    const { content, size } = this.#record;
    const heldBytes = bottle.volume.service(HeldBytes);
    const toHold = heldBytes.count + size <= MAX_HELD_BYTES ? size : 0;
    if (toHold > 0) {
      const bytes = new Uint8Array(size);
      bottle.read(this.#record, 0, bytes);
      this.#held = bytes;
      heldBytes.count += toHold;
    }
    bottle.volume.background.cleanUpLater((tx) => {
      tx.db.onCommit(() => heldBytes.count -= toHold);
      if (bottle.exists() && tx.extents.exist(content)) this.retain(tx);
    });
  }
}

/** Gives a reader of a record's long part that goes on working after the record has changed or gone. */
export type KeepPart = (bottle: RecordBottle, record: LooseRecord) => ReadAt;

function keeper(retain: (part: LastingPart) => void): KeepPart {
  return (bottle, record) => {
    if (record.attachment) return (at, into) => bottle.read(record, at, into);
    const part = new LastingPart(bottle, record);
    retain(part);
    return part.read;
  };
}

/** Runs `use` on one view of the store, in which it may keep long parts. It is one step, and waits for no writer. */
export function withLastingParts<T>(volume: Volume, use: (keep: KeepPart) => T): T {
  if (volume.readOnly) return volume.read(() => use(keeper(() => {})));
  try {
    return volume.write((tx) => use(keeper((part) => part.retain(tx))), NO_WAIT);
  } catch (error) {
    if (!isFault(error, "busy", "disk-full")) throw error;
    return volume.read(() => use(keeper((part) => part.retainLater())));
  }
}

/** Finds records and uses them at one moment. Only if some need keeping is that done with `withLastingParts`. */
export function findAndUse<Found, T>(
  volume: Volume,
  find: () => Found,
  needsKeeping: (found: Found) => boolean,
  use: (found: Found, keep?: KeepPart) => T,
): T {
  const used = volume.read(() => {
    const found = find();
    return needsKeeping(found) ? undefined : { result: use(found) };
  });
  return used ? used.result : withLastingParts(volume, (keep) => use(find(), keep));
}
