// Making, removing and moving the names of the tree. It all happens in the caller's transaction.
import type { ReadTransaction, WriteTransaction } from "../buckets/mod.ts";
import {
  checkNameLength,
  createEntryIn,
  kindOf,
  LINK_MODE,
  modeWith,
  moveEntry,
  removeEntry,
  rewriteData,
  rootForWriting,
  wrongType,
} from "../files/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import type { Descriptors } from "./descriptors.ts";
import { Refusal } from "./errno.ts";
import { entryVnode, type Layout, type Vnode } from "./layout.ts";
import { fixedLayout, makeUpperFolder, removeUpperFolder } from "./upper_folders.ts";

/** @throws {Fault} If a name that was not found is too long for any entry, which POSIX reports in place of ENOENT. */
export function checkMissingName(name: string): void {
  if (name.isWellFormed()) checkNameLength("", name);
}

/** @throws {Refusal} ENOENT, or a fault if no entry could have that name. */
export function refuseMissing(name: string): never {
  checkMissingName(name);
  throw new Refusal("ENOENT");
}

/** The stored inode behind a node that is about to change. `name` is for the refusal above the roots. */
export function storedInode(tx: WriteTransaction, vnode: Vnode, name: string): Inode {
  if (vnode.kind !== "entry") throw fixedLayout(name);
  return vnode.rootOf ? rootForWriting(tx, vnode.rootOf) : vnode.inode;
}

/** The changes of names in one file system. */
export class Namespace {
  readonly #layout: Layout;
  readonly #descriptors: Descriptors;
  readonly #knowsModes: boolean;

  constructor(layout: Layout, descriptors: Descriptors, knowsModes: boolean) {
    this.#layout = layout;
    this.#descriptors = descriptors;
    this.#knowsModes = knowsModes;
  }

  #child(tx: ReadTransaction, parent: Vnode, name: string): Vnode {
    return this.#layout.child(tx, parent, name) ?? refuseMissing(name);
  }

  /** Makes a directory or an empty file, below a root. */
  makeEntry(tx: WriteTransaction, parent: Vnode, name: string, directory: boolean, permissions?: number): Inode {
    const mode = this.#knowsModes && permissions !== undefined ? modeWith(permissions, directory) : 0;
    return createEntryIn(tx, storedInode(tx, parent, name), name, directory, mode);
  }

  /** The same anywhere. Above the roots, a directory is an origin or a bucket. */
  make(tx: WriteTransaction, parent: Vnode, name: string, directory: boolean, permissions?: number): Vnode {
    if (parent.kind === "entry" || !directory) {
      return entryVnode(this.makeEntry(tx, parent, name, directory, permissions));
    }
    if (this.#layout.child(tx, parent, name)) throw new Refusal("EEXIST");
    makeUpperFolder(tx, parent, name);
    return this.#child(tx, parent, name);
  }

  symlink(tx: WriteTransaction, parent: Vnode, name: string, target: Uint8Array): Vnode {
    const link = createEntryIn(tx, storedInode(tx, parent, name), name, false, LINK_MODE);
    return entryVnode(rewriteData(tx, link, [[0, target]], { knowsModes: this.#knowsModes }));
  }

  /** Returns what was removed. */
  remove(tx: WriteTransaction, parent: Vnode, name: string, directory: boolean, recursive: boolean): Vnode {
    const target = this.#child(tx, parent, name);
    if (parent.kind !== "entry" || target.kind !== "entry") removeUpperFolder(tx, parent, target, name);
    else if (isDirectory(target.inode) !== directory) throw wrongType(target.inode, name);
    else this.#removeEntry(tx, target.inode, recursive);
    return target;
  }

  #removeEntry(tx: WriteTransaction, inode: Inode, recursive: boolean): void {
    // Open files outlive their names, and so leave the tree before the collector gets it.
    const open = recursive && isDirectory(inode) ? this.#descriptors.openBelow(tx, inode.id) : [];
    for (const id of open) removeEntry(tx, tx.inodes.get(id)!, false, this.#descriptors.isOpen);
    removeEntry(tx, tx.inodes.get(inode.id)!, recursive, this.#descriptors.isOpen);
  }

  /** Returns what was moved, and what it replaced. */
  rename(
    tx: WriteTransaction,
    from: Vnode,
    name: string,
    to: Vnode,
    newName: string,
    replace: boolean,
  ): [Vnode, Vnode?] {
    const source = this.#child(tx, from, name);
    const target = this.#layout.child(tx, to, newName);
    if (from.kind !== "entry" || source.kind !== "entry") throw fixedLayout(name);
    const directory = storedInode(tx, to, newName);
    if (target?.kind === "entry" && target.node !== source.node) {
      if (!replace) throw new Refusal("EEXIST");
      if (kindOf(target.inode) !== kindOf(source.inode)) throw wrongType(target.inode, newName);
    }
    // An open file's lock and reservation belong to its bottle. EXDEV has mv copy it instead.
    if (directory.bottle !== source.inode.bottle && this.#descriptors.writesBelow(tx, source.inode.id)) {
      throw new Refusal("EXDEV");
    }
    moveEntry(tx, source.inode, directory, newName, this.#descriptors.isOpen);
    return [source, target];
  }
}
