// A bottle of one store, as the writes that make a copy of it in another.
//
// The copy has a checkpoint's form: a tree of files becomes a space of records. Records are taken as they are stored,
// with their index entries, so no value is decoded, and holes stay holes.

import { discardHeld, noteDropped, type ReadTransaction, type WriteTransaction } from "../buckets/mod.ts";
import { FILES } from "../files/mod.ts";
import { addLayer, type LooseRecord, putRecord, recordsIn, ROOT_SLOT, type StagedContent } from "../records/mod.ts";
import { unlinkedContent } from "../store/mod.ts";
import { itemOf, type KeptBottle } from "./checkpoint.ts";
import { readRun, type StoredRun } from "./compare.ts";
import { keptRecord, liveEntries } from "./kept_files.ts";

/** A longer run of bytes is copied in pieces, and a shorter one with its record. */
const SHORT_RUN_BYTES = 16 * 1024;
const PIECE_BYTES = 1024 * 1024;
/** Few, since each value may be long. */
const RECORDS_AT_ONCE = 32;

/** One small change to the store that is copied to. If its transaction is run again, so is it. */
export interface CopyWrite {
  /** About how much memory it holds. */
  readonly bytes: number;
  apply(tx: WriteTransaction): void;
}

/** Makes a record, given its long part. */
type MakeRecord = (long: Uint8Array | StagedContent | undefined) => LooseRecord;

/** One bottle's copy. This connection holds it as unlinked data, so it costs no quota, and goes if the process dies. */
export class BottleCopy implements KeptBottle {
  readonly kind: string;
  root = 0;
  /** What its records cost. */
  used = 0;
  readonly #source: KeptBottle;
  /** The content that is being filled, and that no record owns yet. */
  #content = 0;

  constructor(source: KeptBottle) {
    this.kind = source.kind;
    this.#source = source;
  }

  /** They have to be taken inside a transaction of the source, which must not change between two of those. */
  *writes(source: ReadTransaction): Generator<CopyWrite, void> {
    yield {
      bytes: 0,
      apply: (tx) => {
        tx.db.onRollback(() => this.root = 0);
        this.root = tx.ids.next();
        tx.unlinked.keep(itemOf(this), tx.holders.announce());
      },
    };
    if (this.kind === FILES.name) return yield* this.#files(source);
    const slots = source.spaces.of(this.#source.root).map(({ slot }) => slot);
    for (const slot of new Set([ROOT_SLOT, ...slots])) yield* this.#slot(source, slot);
  }

  /** Hands all that has been copied to the collector. */
  discard(tx: WriteTransaction): void {
    for (const item of [itemOf(this), unlinkedContent(this.#content)]) discardHeld(tx, item);
    noteDropped(tx);
  }

  *#files(source: ReadTransaction): Generator<CopyWrite, void> {
    let count = 0;
    for (const entry of liveEntries(source, this.#source.root)) {
      const number = count++;
      const run = entry.isDirectory ? { content: 0, size: 0 } : entry;
      yield* this.#record(source, run, entry.name.length, () => this.root, (long) => keptRecord(number, entry, long));
    }
  }

  *#slot(source: ReadTransaction, slot: number): Generator<CopyWrite, void> {
    let space = 0;
    yield { bytes: 0, apply: (tx) => space = slot === ROOT_SLOT ? this.root : this.#addSlot(tx, slot) };
    for (const pages = recordsIn(source, this.#source.root, slot); !pages.finished;) {
      for (const record of pages.next(RECORDS_AT_ONCE)) {
        const make: MakeRecord = (long) =>
          long && "content" in long ? { ...record, ...long } : { ...record, content: 0, attachment: long };
        this.used += record.cost;
        yield* this.#record(source, record, record.key.length + record.value!.length, () => space, make);
      }
    }
  }

  #addSlot(tx: WriteTransaction, slot: number): number {
    const space = tx.ids.next();
    addLayer(tx, this.root, slot, space, 0);
    return space;
  }

  *#record(
    source: ReadTransaction,
    run: StoredRun,
    ownBytes: number,
    space: () => number,
    make: MakeRecord,
  ): Generator<CopyWrite, void> {
    const put = (tx: WriteTransaction, record: LooseRecord) => {
      const growth = putRecord(tx, space(), record);
      if (space() !== this.root) tx.accounts.add(space(), growth, 0);
    };
    const { size } = run;
    if (size <= SHORT_RUN_BYTES) {
      const bytes = size > 0 ? readRun(source, run) : undefined;
      return yield { bytes: ownBytes + size, apply: (tx) => put(tx, make(bytes)) };
    }
    yield {
      bytes: 0,
      apply: (tx) => {
        const before = this.#content;
        tx.db.onRollback(() => this.#content = before);
        this.#content = tx.ids.next();
        tx.unlinked.keep(unlinkedContent(this.#content), tx.holders.self);
      },
    };
    for (const { start, piece } of piecesOf(source, run)) {
      yield {
        bytes: typeof piece === "number" ? 0 : piece.length,
        apply: (tx) => tx.extents.add(this.#content, start, piece),
      };
    }
    yield {
      bytes: ownBytes,
      apply: (tx) => {
        tx.unlinked.take(unlinkedContent(this.#content), tx.holders.self);
        put(tx, make({ content: this.#content, size }));
      },
    };
  }
}

/** Bytes, or the length of a hole. */
interface Piece {
  readonly start: number;
  readonly piece: Uint8Array | number;
}

/** A record's content may go on past `size`, with its value. That is left out. */
function* piecesOf(tx: ReadTransaction, { content, size }: StoredRun): Generator<Piece, void> {
  for (let at = 0; at < size;) {
    const pieces: Piece[] = [];
    tx.extents.load(content, at, Math.min(at + PIECE_BYTES, size), ({ start, length }, data) => {
      const wanted = Math.min(length, size - start);
      pieces.push({ start, piece: data ? new Uint8Array(data.subarray(0, wanted)) : wanted });
      at = start + wanted;
    });
    yield* pieces;
  }
}
