import { type Inode, isDirectory } from "../store/inodes.ts";
import { Lease } from "./lease.ts";
import { useSandbox } from "./lifetime.ts";
import { assertReplaceable, place } from "./move.ts";
import { report } from "./paths.ts";
import { charge, ENTRY_COST, poolAccount } from "./quota.ts";
import { destroy } from "./reclaim.ts";
import { addEntry, clampTime, lookUp, pathOfParent, type Time, unlink } from "./tree.ts";
import type { Volume } from "./volume.ts";

/**
 * Entries built unseen in a sandbox, over any number of transactions, under its name rule and charged to its quota.
 * They appear in one commit; if their holder dies first, they are garbage. All methods run in a write transaction.
 */
export class StagedTree {
  /** A nameless directory that stands for the one into which the entries will go. */
  readonly top: number;
  readonly #volume: Volume;
  readonly #pin: Lease;

  constructor(volume: Volume, root: Inode) {
    this.#volume = volume;
    this.#pin = new Lease(volume, root, "pin");
    const id = this.top = volume.ids.next();
    // It is no entry of the user's, so it may take the sandbox past its quota.
    const payer = useSandbox(volume, root.sandbox);
    volume.accounts.add(poolAccount(payer), payer.id, ENTRY_COST, 0);
    volume.inodes.insert({ ...root, id, key: `${id}`, size: 0 });
    volume.loose.keep("inode", id, volume.holders.self);
  }

  #get(id: number): Inode {
    useSandbox(this.#volume, this.#pin.sandbox);
    const inode = this.#volume.inodes.get(id);
    // Only a connection that took this one for dead can have collected it, and then the lock says so.
    if (!inode) this.#pin.stored();
    return inode!;
  }

  /** Adds an empty entry to a staged directory that will be at `directoryPath`. */
  add(directory: number, directoryPath: string, name: string, asDirectory: boolean): Inode {
    return addEntry(this.#volume, this.#get(directory), directoryPath, name, asDirectory);
  }

  /** The staged entry that a name means. */
  lookUp(directory: number, name: string): Inode | undefined {
    return lookUp(this.#volume, this.#get(directory), name);
  }

  /** Gives a staged, empty file the bytes of another, by sharing them. */
  share(id: number, source: Inode, path: string): void {
    if (source.size === 0) return;
    charge(this.#volume, useSandbox(this.#volume, this.#pin.sandbox), source.size, 0, () => path);
    this.#volume.inodes.update(id, { content: this.#volume.contents.copy(source.content), size: source.size });
  }

  append(id: number, bytes: Uint8Array, path: string): void {
    const file = this.#get(id);
    charge(this.#volume, useSandbox(this.#volume, file.sandbox), bytes.length, 0, () => path);
    this.#volume.contents.write(file.content, file.size, file.size, bytes);
    this.#volume.inodes.update(id, { size: file.size + bytes.length });
  }

  setTime(id: number, time: Time): void {
    this.#volume.inodes.update(this.#get(id).id, { mtime: clampTime(time.mtime), nanos: time.nanos });
  }

  /**
   * Moves the staged entries into `directory`, replacing files of the same name. With `merge`, a staged directory
   * adds its entries to one that exists; without, it can only replace an empty one.
   */
  publish(directory: Inode, merge: boolean): void {
    const volume = this.#volume;
    this.#pin.stored();
    const pending = [[this.#get(this.top).id, directory.id]];
    const emptied: number[] = [];
    for (let next; (next = pending.pop());) {
      const [from, to] = next;
      const toPath = pathOfParent(volume, volume.inodes.get(to)!);
      emptied.push(from);
      for (const entry of volume.inodes.children(from, "", this.#get(from).size)) {
        const target = lookUp(volume, volume.inodes.get(to)!, entry.name);
        if (merge && target && isDirectory(target) && isDirectory(entry)) {
          pending.push([entry.id, target.id]);
          continue;
        }
        if (target) {
          assertReplaceable(volume, entry, target);
          unlink(volume, target);
        }
        report(volume, "appeared", place(volume, entry.id, to, toPath, entry.name));
      }
    }
    for (const id of emptied) destroy(volume, volume.inodes.get(id)!);
    volume.loose.take("inode", this.top, volume.holders.self);
    this.#pin.release();
  }

  /** Throws the entries away, in a transaction of its own. */
  discard(): void {
    const { loose, holders } = this.#volume;
    this.#pin.abandon(() => {
      if (loose.take("inode", this.top, holders.self)) loose.discard("inode", this.top);
    });
  }
}
