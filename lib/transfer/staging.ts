import { dropSandbox, ensureSandbox, useSandbox } from "../sandbox/lifetime.ts";
import { formatPath, type Path, wrongType } from "../sandbox/paths.ts";
import { charge, roomFor } from "../sandbox/quota.ts";
import { Shelf } from "../sandbox/shelf.ts";
import { StagedTree } from "../sandbox/staged_tree.ts";
import { type Time, unlink } from "../sandbox/tree.ts";
import type { Volume } from "../sandbox/volume.ts";
import { Fault, isFault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import type { DirectoryItem, FileItem, Place, Source } from "./item.ts";

/** An entry that has been staged, and the path that it will have. */
export interface Staged {
  id: number;
  path: string;
}

/** A time in milliseconds as the store keeps it, unless no Date could hold it. */
export function toTime(milliseconds: number | undefined): Time | undefined {
  return Math.abs(milliseconds ?? NaN) <= 8.64e15 ? { mtime: Math.floor(milliseconds!), nanos: 0 } : undefined;
}

/** Whether an error is about one entry's name, so that the import could go on without it. */
export function isRefused(error: unknown): error is Fault {
  return isFault(error, "bad-name", "name-too-long", "exists", "directory-full");
}

/** One source's entries, unseen in their file system. All but `discard` run in a write transaction. */
export class Staging {
  readonly tree: StagedTree;
  readonly #volume: Volume;
  readonly #target: Place;
  readonly #root: number;
  readonly #base: Staged;
  readonly #isNewOrigin: boolean;
  readonly #isNewSandbox: boolean;

  constructor({ target, policies }: Source) {
    const { sandbox, path } = this.#target = target;
    const volume = this.#volume = sandbox.volume;
    this.#isNewOrigin = !volume.catalog.origin(sandbox.key);
    this.#isNewSandbox = !sandbox.record();
    this.#root = ensureSandbox(volume, sandbox.key, sandbox.root, policies).id;
    for (let length = 1; length <= path.length; length++) {
      const existing = sandbox.peek(path.slice(0, length));
      if (existing && !isDirectory(existing)) throw wrongType(existing, formatPath(path.slice(0, length)));
    }
    this.tree = new StagedTree(volume, sandbox.find([]));
    this.#base = this.#descend({ id: this.tree.top, path: "" }, path);
  }

  /** The staged entry of exactly this name. One that only means the same is left for `add` to refuse. */
  #exact(parent: Staged, name: string): Inode | undefined {
    const found = this.tree.lookUp(parent.id, name);
    return found?.name === name ? found : undefined;
  }

  #descend(at: Staged, names: Path): Staged {
    for (const name of names) {
      const path = `${at.path}/${name}`;
      const inode = this.#exact(at, name) ?? this.tree.add(at.id, at.path, name, true);
      if (!isDirectory(inode)) throw new Fault("exists", `${quote(path)} is both a file and a directory`);
      at = { id: inode.id, path };
    }
    return at;
  }

  #addFile({ path: names, size }: FileItem): Staged {
    const volume = this.#volume;
    const name = names.at(-1) ?? "";
    const parent = this.#descend(this.#base, names.slice(0, -1));
    const path = `${parent.path}/${name}`;
    // An archive that was appended to holds a name twice, and means the later one.
    const earlier = this.#exact(parent, name);
    if (earlier && !isDirectory(earlier)) unlink(volume, earlier);
    const { id } = this.tree.add(parent.id, parent.path, name, false);
    const payer = useSandbox(volume, this.#root);
    if (size > 0 && size > roomFor(volume, payer)) charge(volume, payer, size, 0, () => path);
    return { id, path };
  }

  /**
   * Adds an entry, empty, and any directories missing above it.
   *
   * @throws {Fault} If its name is refused, or the size that it declares is past the quota.
   */
  add(item: DirectoryItem | FileItem): Staged {
    const staged = item.kind === "file" ? this.#addFile(item) : this.#descend(this.#base, item.path);
    const time = toTime(item.mtime);
    if (time) this.tree.setTime(staged.id, time);
    return staged;
  }

  publish(): void {
    useSandbox(this.#volume, this.#root);
    this.tree.publish(this.#target.sandbox.find([]), true);
  }

  /** Throws the entries away, and the file system and origin made for them, unless others have come to use those. */
  discard(): void {
    this.tree.discard();
    const volume = this.#volume;
    const { sandbox } = this.#target;
    if (!this.#isNewSandbox) return;
    try {
      volume.write(() => {
        const record = sandbox.record();
        const shelf = new Shelf(volume, sandbox.key);
        if (record?.id !== this.#root || sandbox.find([]).size > 0 || volume.locks.in(record.id).length > 0) return;
        dropSandbox(volume, record);
        if (this.#isNewOrigin && shelf.sandboxes().length === 0 && !shelf.estimate("temporary").usage) shelf.clear();
      });
    } catch (error) {
      // An empty file system left behind must not hide why the import failed.
      if (!(error instanceof Fault)) throw error;
    }
  }
}
