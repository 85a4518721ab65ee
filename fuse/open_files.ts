import { Lease } from "../lib/sandbox/lease.ts";
import { OpenFile } from "../lib/sandbox/open_file.ts";
import { isWithin } from "../lib/sandbox/paths.ts";
import { dropUnlinked } from "../lib/sandbox/tree.ts";
import type { Volume } from "../lib/sandbox/volume.ts";
import { isFault } from "../lib/store/fault.ts";
import type { Inode } from "../lib/store/inodes.ts";

interface Use {
  readonly inode: number;
  sandbox: number;
  handles: number;
  writers: number;
  /** Holds the lock and the buffer for all the writers. */
  file: OpenFile | undefined;
}

/** The files that programs have open on the mount. */
export class OpenFiles {
  readonly #volume: Volume;
  readonly #uses = new Map<number, Use>();
  readonly #handles = new Map<number, { use: Use; writes: boolean }>();
  /** Readers share one lock for each sandbox, which keeps it from eviction and spares each open a commit. */
  readonly #pins = new Map<number, Lease>();
  #lastHandle = 0;

  constructor(volume: Volume) {
    this.#volume = volume;
  }

  readonly isOpen = (inode: number): boolean => this.#uses.has(inode);

  /** The open file through which an inode is written, if it is. */
  writer(inode: number): OpenFile | undefined {
    return this.#uses.get(inode)?.file;
  }

  /** Whether an inode, or anything below it, is open for writing. Inside a transaction. */
  writesBelow(ancestor: number): boolean {
    return [...this.#uses.values()].some(({ file, inode }) => file && isWithin(this.#volume, inode, ancestor));
  }

  /** Locks a file for writing, unless it is locked for that already. Inside a write transaction. */
  lock(inode: Inode): OpenFile {
    return this.writer(inode.id) ?? new OpenFile(this.#volume, inode, "shared");
  }

  /** Keeps a sandbox from eviction until it has no open files at a `tick`. */
  pin(sandbox: number): void {
    const volume = this.#volume;
    if (volume.db.readOnly || this.#pins.has(sandbox)) return;
    try {
      const root = () => volume.inodes.get(sandbox);
      const pin = volume.write(() => root() && new Lease(volume, root()!, "pin"));
      if (pin) this.#pins.set(sandbox, pin);
    } catch (error) {
      // Reading matters more than the pin.
      if (!isFault(error, "disk-full")) throw error;
    }
  }

  /** Returns a new handle: a writer's if it comes with the locked file. */
  add({ id, sandbox }: Inode, file: OpenFile | undefined): number {
    const use = this.#uses.get(id) ?? { inode: id, sandbox, handles: 0, writers: 0, file };
    this.#uses.set(id, use);
    use.sandbox = sandbox;
    use.handles++;
    if (file) [use.file, use.writers] = [file, use.writers + 1];
    this.#handles.set(++this.#lastHandle, { use, writes: !!file });
    return this.#lastHandle;
  }

  /** Stores what is buffered, so that sizes and times in the store are current. A failure is for the writer to hear. */
  flushAll(): void {
    try {
      this.#volume.flush();
    } catch (error) {
      if (!isFault(error, "disk-full", "quota", "gone")) throw error;
    }
  }

  release(handle: number): void {
    const { use, writes } = this.#handles.get(handle) ?? {};
    if (!use) return;
    const volume = this.#volume;
    const { file } = use;
    this.#handles.delete(handle);
    if (--use.handles === 0) this.#uses.delete(use.inode);
    try {
      if (!writes || --use.writers > 0) return;
      use.file = undefined;
      file!.close();
      if (use.handles > 0) this.pin(use.sandbox);
    } finally {
      const unlinked = use.handles === 0 && !volume.db.readOnly &&
        volume.read(() => volume.inodes.get(use.inode))?.parent === 0;
      if (unlinked) volume.write(() => dropUnlinked(volume, use.inode));
    }
  }

  /** Lets go of the sandboxes in which nothing is open any more. */
  tick(): void {
    if (this.#pins.size === 0) return;
    const inUse = new Set([...this.#uses.values()].map(({ sandbox }) => sandbox));
    for (const [sandbox, pin] of this.#pins) {
      if (inUse.has(sandbox)) continue;
      this.#pins.delete(sandbox);
      pin.abandon();
    }
  }
}
