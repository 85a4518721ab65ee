import { Fault, quote } from "../store/fault.ts";
import type { Inode } from "../store/inodes.ts";
import { runtime } from "../store/runtime.ts";
import { BATCH_BYTES, readData, resizeData, type Run, writeData } from "./file_data.ts";
import { Lease } from "./lease.ts";
import { goneFault, useSandbox } from "./lifetime.ts";
import { PageBuffer } from "./page_buffer.ts";
import { describe } from "./paths.ts";
import { tidy } from "./run.ts";
import type { Volume } from "./volume.ts";

/** Buffered writes are stored this long after the first of them, if the event loop gets a turn. */
const WRITE_BEHIND_MS = 50;

/** The lock modes under which a file is accessed in place. */
export type AccessMode = "readwrite" | "read-only" | "readwrite-unsafe" | "shared";

/**
 * A locked file, read and written in place: a sync access handle, or a file open for writing on the mount.
 *
 * Where the lock keeps all other writers out, reads are cached and writes buffered. The mount buffers writes only, and
 * `"readwrite-unsafe"` handles, which must see each other's bytes, do neither.
 */
export class OpenFile {
  readonly inode: number;
  readonly mode: AccessMode;
  readonly #volume: Volume;
  /** A read-only store can record no lock. */
  readonly #lease: Lease | undefined;
  readonly #buffer: PageBuffer;
  readonly #cached: boolean;
  readonly #what: () => string;
  /** The size in the store when last seen, and the end of the furthest buffered write. */
  #stored: number;
  #end = 0;
  #cancelTimer: (() => void) | undefined;

  /** Locks the file, inside a transaction. */
  constructor(volume: Volume, file: Inode, mode: AccessMode) {
    this.inode = file.id;
    this.mode = mode;
    this.#volume = volume;
    this.#stored = file.size;
    const path = describe(volume, file);
    this.#what = () => path;
    this.#lease = volume.db.readOnly && mode === "read-only"
      ? undefined
      : new Lease(volume, file, mode, mode === "shared");
    this.#cached = !!this.#lease && (mode === "readwrite" || mode === "read-only");
    this.#buffer = new PageBuffer(volume, {
      save: (runs) => this.#save(runs),
      load: this.#cached ? (at, into) => void into.fill(0, this.#readStored(at, into)) : undefined,
    });
    if (!this.#lease) return;
    volume.db.onCommit(() => volume.openFiles.add(this));
    this.#lease.onEnd = () => {
      this.#cancelTimer?.();
      this.#buffer.discard();
      volume.openFiles.delete(this);
    };
  }

  get dirty(): boolean {
    return this.#buffer.dirty;
  }

  #current(): Inode {
    const file = this.#volume.inodes.get(this.inode);
    if (!file) throw goneFault(quote(this.#what()));
    useSandbox(this.#volume, file.sandbox);
    return file;
  }

  #readStored(at: number, into: Uint8Array): number {
    return this.#volume.read(() => readData(this.#volume, this.#current(), at, into));
  }

  #save(runs: Run[]): void {
    const { size } = writeData(this.#volume, this.#current(), runs, this.#lease);
    this.#volume.db.onCommit(() => this.#stored = size);
  }

  #assertWritable(): Lease {
    if (this.mode === "read-only") throw new Fault("read-only", `${quote(this.#what())} was opened read-only`);
    this.#lease!.assertHeld();
    return this.#lease!;
  }

  size(): number {
    this.#lease?.assertHeld();
    if (!this.#cached) this.#stored = this.#volume.read(() => this.#current().size);
    return Math.max(this.#stored, this.#end);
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
    const lease = this.#assertWritable();
    if (bytes.length === 0) return;
    const unbuffered = this.mode === "readwrite-unsafe" || this.#volume.exiting;
    if (unbuffered && !this.#cached && !this.dirty && bytes.length <= BATCH_BYTES) {
      this.#volume.write(() => this.#save([[at, bytes]]));
      return tidy(this.#volume);
    }
    // Others may have resized a file that is not cached, and a buffer that starts from a stale size reserves too little.
    if (!this.#cached && !this.dirty) this.size();
    const end = at + bytes.length;
    if (end > this.#stored && end > this.#end) lease.need(end - this.#stored, this.#what);
    this.#buffer.write(at, bytes);
    this.#end = Math.max(this.#end, end);
    if (unbuffered) this.flush();
    else this.#cancelTimer ??= runtime.idle(WRITE_BEHIND_MS, () => this.#writeBehind());
    tidy(this.#volume);
  }

  /** Writes at the end as it is in the store, unbuffered, since another writer may be appending too. */
  append(bytes: Uint8Array): void {
    this.#assertWritable();
    this.flush();
    this.#volume.write(() => this.#save([[this.#current().size, bytes]]));
  }

  #writeBehind(): void {
    this.#cancelTimer = undefined;
    try {
      this.flush();
    } catch {
      // The bytes stay buffered, and the owner's own flush or close reports the failure.
    }
  }

  truncate(size: number): void {
    const lease = this.#assertWritable();
    this.flush();
    const shrinks = size < this.#stored;
    this.#stored = this.#volume.write(() => resizeData(this.#volume, this.#current(), size, lease)).size;
    if (shrinks) this.#buffer.cut(size);
    tidy(this.#volume);
  }

  /** After this returns, all writes survive the death of the process. */
  flush(): void {
    this.#lease?.assertHeld();
    this.#buffer.flush();
    if (this.#volume.db.mode) this.#volume.db.onCommit(() => this.#end = 0);
    else this.#end = 0;
    tidy(this.#volume);
  }

  /** Flushes and unlocks. The lock goes even if the flush fails. */
  close(): void {
    if (!this.#lease || this.#lease.ended) return;
    try {
      this.flush();
    } finally {
      // What could not be stored is reported as lost, and must not turn up later.
      this.#buffer.discard();
      this.#lease.abandon();
    }
  }
}
