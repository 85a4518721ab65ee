// A locked file, read and written in place: a sync access handle, or a file open for writing on the mount.
import { Fault, quote } from "../../base/mod.ts";
import {
  bucketOf,
  goneFault,
  HeldLock,
  isWriting,
  type ReadTransaction,
  recordUse,
  type Volume,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import { CHUNK_SIZE, type Inode, SMALL_CHUNK_SIZE } from "../../store/mod.ts";
import { BATCH_BYTES, readData, readInside, writeData, type Writer } from "./file_data.ts";
import { assertFileLockable } from "../file_locks.ts";
import { resizeFile } from "./long_content.ts";
import { PageBuffer } from "./page_buffer.ts";
import { describe } from "../names/paths.ts";
import type { Run } from "./placement.ts";

/** Buffered writes are stored this long after the first of them, if the event loop gets a turn. */
const WRITE_BEHIND_MS = 50;

/** The lock modes under which a file is accessed in place. */
export type AccessMode = "readwrite" | "read-only" | "readwrite-unsafe" | "shared";

/**
 * Where the lock keeps all other writers out, reads are cached and writes buffered. The mount buffers writes only, and
 * `"readwrite-unsafe"` handles, which must see each other's bytes, do neither.
 */
export class OpenFile {
  readonly inode: number;
  readonly mode: AccessMode;
  readonly volume: Volume;
  /** A read-only store can record no lock. */
  readonly #lock: HeldLock | undefined;
  readonly #writer: Writer;
  readonly #buffer: PageBuffer;
  readonly #cached: boolean;
  readonly #what: () => string;
  /** The size in the store when last seen. */
  #stored: number;
  /** The end of the furthest buffered write. */
  #end = 0;
  #cancelTimer: (() => void) | undefined;

  constructor(volume: Volume, tx: ReadTransaction, file: Inode, mode: AccessMode, knowsModes = false) {
    this.inode = file.id;
    this.mode = mode;
    this.volume = volume;
    this.#stored = file.size;
    const path = describe(tx, file);
    this.#what = () => path;
    if (isWriting(tx)) {
      assertFileLockable(tx, file, mode);
      this.#lock = new HeldLock(volume, tx, {
        bottle: file.bottle,
        target: file.id,
        mode,
        willGrow: mode === "shared",
      });
      this.#lock.flush = () => this.flush();
      this.#lock.onEnd = () => {
        this.#cancelTimer?.();
        this.#buffer.discard();
      };
    }
    this.#writer = { lock: this.#lock, knowsModes };
    this.#cached = !!this.#lock && (mode === "readwrite" || mode === "read-only");
    this.#buffer = new PageBuffer(volume, {
      file,
      save: (tx, runs) => this.#save(tx, runs),
      load: this.#cached ? (at, into) => this.#load(at, into) : undefined,
      size: () => this.#stored,
      onGone: () => this.#lock?.abandon(),
    });
  }

  get dirty(): boolean {
    return this.#buffer.dirty;
  }

  /** Whether a flush would take more than one transaction. */
  get hasLongFlush(): boolean {
    return this.#buffer.isLong;
  }

  #current(tx: ReadTransaction): Inode {
    const file = tx.inodes.get(this.inode);
    if (!file) throw goneFault(quote(this.#what()));
    recordUse(tx, bucketOf(tx, file.bottle));
    return file;
  }

  /** The file to change. If the lock has been lost, that is the error, whatever has happened to the file since. */
  #currentForWriting(tx: ReadTransaction): Inode {
    this.#lock!.confirm(tx);
    return this.#current(tx);
  }

  #readStored(at: number, into: Uint8Array): number {
    return this.volume.read((tx) => readData(tx, this.#current(tx), at, into));
  }

  #load(at: number, into: Uint8Array): number {
    return this.volume.read((tx) => {
      const file = this.#current(tx);
      const length = Math.max(0, Math.min(into.length, file.size - at));
      into.fill(0, length);
      return readInside(tx, file, at, into.subarray(0, length));
    });
  }

  #save(tx: WriteTransaction, runs: Run[]): void {
    // Programs open an access handle for a database, and a file on the mount mostly to write it from start to end.
    const chunkSize = this.mode === "shared" ? CHUNK_SIZE : SMALL_CHUNK_SIZE;
    const { size } = writeData(tx, this.#currentForWriting(tx), runs, this.#writer, chunkSize);
    tx.db.onCommit(() => this.#stored = size);
  }

  #assertWritable(): HeldLock {
    if (this.mode === "read-only") throw new Fault("read-only", `${quote(this.#what())} was opened read-only`);
    this.#lock!.assertHeld();
    this.volume.admitData();
    return this.#lock!;
  }

  size(): number {
    this.#lock?.assertHeld();
    if (!this.#cached) this.#stored = this.volume.read((tx) => this.#current(tx).size);
    return this.dirty ? Math.max(this.#stored, this.#end) : this.#stored;
  }

  /** Returns the number of bytes read. */
  read(at: number, into: Uint8Array): number {
    if (!this.#cached) {
      this.flush();
      return this.#readStored(at, into);
    }
    const length = Math.max(0, Math.min(into.length, this.size() - at));
    this.#buffer.read(at, into, length);
    return length;
  }

  /** @throws {Fault} If the growth does not fit the quota, in which case nothing is written. */
  write(at: number, bytes: Uint8Array): void {
    const lock = this.#assertWritable();
    if (bytes.length === 0) return;
    const unbuffered = this.mode === "readwrite-unsafe" || this.volume.exiting;
    if (unbuffered && !this.#cached && !this.dirty && bytes.length <= BATCH_BYTES) {
      this.volume.write((tx) => this.#save(tx, [[at, bytes]]));
      return this.volume.settle();
    }
    // Others may have resized a file that is not cached, and a buffer that starts from a stale size reserves too little.
    if (!this.dirty) this.#end = this.size();
    const end = at + bytes.length;
    if (end > this.#stored && end > this.#end) lock.need(end - this.#stored, this.#what);
    this.#buffer.write(at, bytes);
    this.#end = Math.max(this.#end, end);
    if (unbuffered) this.flush();
    else this.#cancelTimer ??= this.volume.background.after(WRITE_BEHIND_MS, () => this.#writeBehind());
    this.volume.settle();
  }

  /** Writes at the end as it is in the store, unbuffered, since another writer may be appending too. */
  append(bytes: Uint8Array): void {
    this.#assertWritable();
    this.flush();
    this.volume.write((tx) => this.#save(tx, [[this.#current(tx).size, bytes]]));
  }

  /** If this fails, the bytes stay buffered, and the owner's own flush or close reports the failure. */
  #writeBehind(): void {
    this.#cancelTimer = undefined;
    this.flush();
  }

  truncate(size: number): void {
    this.#assertWritable();
    this.flush();
    this.volume.run(resizeFile(this.volume, (tx) => this.#currentForWriting(tx), size, this.#writer));
    if (size < this.#stored) this.#buffer.cut(size);
    this.#stored = size;
  }

  /** After this returns, all writes survive the death of the process. */
  flush(): void {
    this.#lock?.assertHeld();
    this.#buffer.flush();
    this.volume.settle();
  }

  /** Closes a file that has nothing to flush, as part of a transaction. */
  unlock(tx: WriteTransaction): void {
    this.#lock?.release(tx);
  }

  /** Flushes and unlocks. The lock goes even if the flush fails. */
  close(): void {
    if (!this.#lock || this.#lock.ended) return;
    try {
      this.flush();
    } finally {
      // What could not be stored is reported as lost, and must not turn up later.
      this.#buffer.discard();
      this.#lock.abandon();
    }
  }
}
