// The files that are open through one POSIX file system.
import { Fault, isFault } from "../base/mod.ts";
import { HeldLock, type ReadTransaction, type Volume, type WriteTransaction } from "../buckets/mod.ts";
import { dropUnlinked, flushBuffered, isWithin, OpenFile } from "../files/mod.ts";
import type { Inode } from "../store/mod.ts";

const PIN_TIMEOUT_MS = 100;

/** One file, however often it is open. */
interface Use {
  readonly inode: number;
  bottle: number;
  descriptors: number;
  writers: number;
  /** Holds the lock and the buffer for all the writers. */
  file: OpenFile | undefined;
}

/** Hands out descriptors, and holds the locks behind them. */
export class Descriptors {
  readonly #volume: Volume;
  readonly #knowsModes: boolean;
  readonly #uses = new Map<number, Use>();
  readonly #open = new Map<number, { use: Use; writes: boolean }>();
  /** Readers share one lock for each bottle, which keeps it from eviction and spares each open a commit. */
  readonly #pins = new Map<number, HeldLock>();
  #last = 0;
  /** A file's only descriptor, which has been closed, and whose lock has yet to go. */
  #closing: number | undefined;

  constructor(volume: Volume, knowsModes: boolean) {
    this.#knowsModes = knowsModes;
    this.#volume = volume;
  }

  readonly isOpen = (inode: number): boolean => this.#uses.has(inode);

  /** The open file through which an inode is written, if it is. */
  writer(inode: number | undefined): OpenFile | undefined {
    return inode === undefined ? undefined : this.#uses.get(inode)?.file;
  }

  /** Whether an inode, or anything below it, is open for writing. */
  writesBelow(tx: ReadTransaction, ancestor: number): boolean {
    return [...this.#uses.values()].some(({ file, inode }) => file && isWithin(tx, inode, ancestor));
  }

  /** The open files below a directory. */
  openBelow(tx: ReadTransaction, ancestor: number): number[] {
    return [...this.#uses.keys()].filter((inode) => isWithin(tx, inode, ancestor));
  }

  /** Locks a file for writing, unless it is locked for that already. */
  lock(tx: ReadTransaction, inode: Inode): OpenFile {
    return this.writer(inode.id) ?? new OpenFile(this.#volume, tx, inode, "shared", this.#knowsModes);
  }

  /** Keeps a bottle's bucket from eviction until it has no open files at a `tick`. */
  pin(bottle: number): void {
    const volume = this.#volume;
    if (volume.readOnly || this.#pins.has(bottle)) return;
    try {
      this.#pins.set(
        bottle,
        volume.write((tx) => HeldLock.pin(volume, tx, bottle), { waitMs: PIN_TIMEOUT_MS }),
      );
    } catch (error) {
      // Reading matters more than the pin.
      if (!isFault(error, "busy", "disk-full", "gone")) throw error;
    }
  }

  /** Returns a new descriptor: a writer's if it comes with the locked file. */
  add({ id, bottle }: Inode, file: OpenFile | undefined): number {
    const use = this.#uses.get(id) ?? { inode: id, bottle, descriptors: 0, writers: 0, file };
    this.#uses.set(id, use);
    use.bottle = bottle;
    use.descriptors++;
    if (file) {
      use.file = file;
      use.writers++;
    }
    this.#last++;
    this.#open.set(this.#last, { use, writes: !!file });
    return this.#last;
  }

  /** Stores what is buffered, so that sizes and times in the store are current. A failure is for the writer to hear. */
  flushAll(): void {
    try {
      flushBuffered(this.#volume, () => true);
    } catch (error) {
      if (!isFault(error, "disk-full", "quota")) throw error;
    }
  }

  release(descriptor: number): void {
    const { use, writes } = this.#open.get(descriptor) ?? {};
    if (!use) return;
    this.#open.delete(descriptor);
    use.descriptors--;
    if (use.descriptors === 0) this.#uses.delete(use.inode);
    try {
      if (writes) this.#releaseWriter(use);
    } finally {
      if (use.descriptors === 0) this.#dropIfUnlinked(use.inode);
    }
  }

  /** Releases a descriptor, or leaves that to `unlockClosing` or `finishClosing` if only a lock has to be deleted. */
  releaseSoon(descriptor: number): void {
    this.finishClosing();
    const use = this.#open.get(descriptor)?.use;
    if (use?.descriptors === 1 && use.file && !use.file.dirty) this.#closing = descriptor;
    else this.release(descriptor);
  }

  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  /** Lets the file that is closing go with another's transaction. */
  unlockClosing(tx: WriteTransaction): void {
    const descriptor = this.#closing;
    if (descriptor === undefined) return;
    const { inode, file } = this.#open.get(descriptor)!.use;
    // One that has lost its name has more to store.
    if (!tx.inodes.get(inode)?.parent) return;
    file!.unlock(tx);
    tx.db.onCommit(() => {
      this.#closing = undefined;
      this.#open.delete(descriptor);
      this.#uses.delete(inode);
    });
  }

  finishClosing(): void {
    const descriptor = this.#closing;
    this.#closing = undefined;
    try {
      if (descriptor !== undefined) this.release(descriptor);
    } catch (error) {
      // The file's bytes are stored, and the caller is about other business.
      if (!(error instanceof Fault)) throw error;
    }
  }

  #releaseWriter(use: Use): void {
    use.writers--;
    if (use.writers > 0) return;
    const file = use.file!;
    use.file = undefined;
    file.close();
    if (use.descriptors > 0) this.pin(use.bottle);
  }

  #dropIfUnlinked(inode: number): void {
    const volume = this.#volume;
    if (volume.readOnly || volume.read((tx) => tx.inodes.get(inode))?.parent !== 0) return;
    volume.background.cleanUp((tx) => dropUnlinked(tx, inode));
  }

  /** Lets go of the bottles in which nothing is open any more. */
  tick(): void {
    if (this.#pins.size === 0) return;
    const inUse = new Set([...this.#uses.values()].map(({ bottle }) => bottle));
    for (const [bottle, pin] of this.#pins) {
      if (inUse.has(bottle)) continue;
      this.#pins.delete(bottle);
      pin.abandon();
    }
  }
}
