// node:fs's operations on directories and names.
import { Buffer } from "node:buffer";
import { posix } from "node:path";
import { BATCH_MS, deadlineIn, type Job } from "../base/mod.ts";
import { randomId } from "../store/mod.ts";
import { type Path, splitPath, startsWith } from "../files/mod.ts";
import {
  type AttributeChange,
  existing,
  type LastLink,
  type PosixFileSystem,
  type Reached,
  Refusal,
  type Stat,
  type Subtree,
} from "../posix/mod.ts";
import type { FsArguments } from "./arguments.ts";
import { ignoring, syscall, treeError } from "./errors.ts";
import type { OpenFiles } from "./open_files.ts";

/** A recursive `mkdir` takes at least this many names in a transaction, so one of an ordinary path is atomic. */
const NAMES_AT_ONCE = 64;

/** How far a recursive `mkdir` has got. It is never changed, so a transaction that runs twice starts at one place. */
interface MkdirProgress {
  /** How many of the path's names have been followed: in all, and up to the first directory that was made. */
  readonly followed: number;
  readonly firstMade: number | undefined;
  /** Where they have led. */
  readonly at: Path;
}

/** The operations on one view's tree. Each is a job, which the three forms of node:fs's functions share. */
export class TreeOperations {
  readonly #tree: Subtree;
  readonly #fs: PosixFileSystem;
  readonly #files: OpenFiles;

  constructor(tree: Subtree, files: OpenFiles) {
    this.#tree = tree;
    this.#fs = tree.fs;
    this.#files = files;
  }

  /** The directory and the name for a new entry. */
  #vacancy(path: string, forDirectory: boolean): [number, string] {
    const { parent, name, stat, wantsDirectory } = this.#tree.reach(path, "keep");
    if (stat) throw new Refusal("EEXIST");
    if (parent === undefined || (wantsDirectory && !forDirectory)) throw new Refusal("ENOENT");
    return [parent, name];
  }

  #makeDirectory(path: string, permissions: number | undefined): void {
    this.#fs.make(...this.#vacancy(path, true), true, permissions);
  }

  symlink(target: string, path: string, replaces = false): Job<void> {
    return this.#files.change("symlink", target, () => {
      if (target === "") throw new Refusal("ENOENT");
      if (replaces) this.#remove(this.#tree.reach(path, "keep"), false);
      this.#fs.symlink(...this.#vacancy(path, false), Buffer.from(target));
    }, path);
  }

  readlink(path: string): Job<Uint8Array> {
    const read = () => this.#fs.readlink(this.#tree.stat(path, "look").node);
    return syscall("readlink", path, () => this.#fs.together("read", read));
  }

  /** Follows the names of a path for the length of one batch, and makes the directories that are missing. */
  #makeSome(names: readonly string[], progress: MkdirProgress, permissions: number | undefined): MkdirProgress {
    let { followed, firstMade } = progress;
    const trail = this.#tree.trail(progress.at);
    const isOverdue = deadlineIn(BATCH_MS);
    do {
      const name = names[followed++];
      if (name === "") continue;
      trail.follow(name);
      if (trail.stat) continue;
      trail.makeDirectory(permissions);
      firstMade ??= followed;
    } while (followed < names.length && (followed % NAMES_AT_ONCE !== 0 || !isOverdue()));
    trail.passLinks();
    if (!trail.stat) throw new Refusal("ENOENT");
    if (followed === names.length && !trail.stat.directory) throw new Refusal(names.at(-1) ? "EEXIST" : "ENOTDIR");
    return { followed, firstMade, at: trail.names };
  }

  /** Returns the first directory that it has made. A very long path takes several transactions. */
  *#makeDirectories(path: string, permissions: number | undefined): Job<string | undefined> {
    const names = yield* syscall("mkdir", path, () => {
      if (path === "") throw new Refusal("ENOENT");
      return splitPath(path);
    });
    let progress: MkdirProgress = { followed: 0, firstMade: undefined, at: [] };
    while (progress.followed < names.length) {
      progress = yield* this.#files.change("mkdir", path, () => this.#makeSome(names, progress, permissions));
    }
    const { firstMade } = progress;
    if (firstMade === undefined) return undefined;
    return names.slice(firstMade).some(Boolean) ? names.slice(0, firstMade).join("/") : path;
  }

  *mkdir(path: string, recursive: boolean, permissions?: number): Job<string | undefined> {
    if (recursive) return yield* this.#makeDirectories(path, permissions);
    yield* this.#files.change("mkdir", path, () => this.#makeDirectory(path, permissions));
  }

  *mkdtemp(prefix: string): Job<string> {
    const path = prefix + randomId().toString(36).padStart(6, "0").slice(-6);
    yield* this.#files.change("mkdtemp", `${prefix}XXXXXX`, () => this.#makeDirectory(path, 0o700));
    return path;
  }

  /**
   * The entries of a directory, and with `recursive` all below it, each with the path to its directory. It enters no
   * link below the top.
   */
  readdir(
    path: string,
    recursive: boolean,
    name = "scandir",
  ): Job<{ within: string; entry: Stat & { name: string } }[]> {
    return syscall(name, path, () => {
      const top = this.#tree.stat(path);
      if (!top.directory) throw new Refusal("ENOTDIR");
      const found = this.#tree.list(top.node).map((entry) => ({ within: "", entry }));
      if (!recursive) return found;
      // The loop also visits the entries that it adds.
      for (const { within, entry } of found) {
        const below = entry.directory ? this.#tree.list(entry.node) : [];
        for (const child of below) found.push({ within: posix.join(within, entry.name), entry: child });
      }
      return found;
    });
  }

  #remove(reached: Reached, directory: boolean, recursive = false): void {
    const stat = existing(reached);
    if (stat.directory && !directory) throw new Refusal("EISDIR");
    if (reached.parent === undefined) {
      throw new Refusal(reached.names.length === 0 ? "EBUSY" : reached.name === ".." ? "ENOTEMPTY" : "EINVAL");
    }
    this.#fs.remove(reached.parent, reached.name, directory, recursive);
  }

  unlink(path: string): Job<void> {
    return this.#files.change("unlink", path, () => this.#remove(this.#tree.reach(path, "keep"), false));
  }

  rmdir(path: string, recursive: boolean): Job<void> {
    return this.#files.change("rmdir", path, () => this.#remove(this.#tree.reach(path, "keep"), true, recursive));
  }

  rm(path: string, { recursive, force }: FsArguments): Job<void> {
    const removal = this.#files.change("lstat", path, () => {
      const reached = this.#tree.reach(path, "keep");
      const { directory, node } = existing(reached);
      if (directory && !recursive) throw treeError("ERR_FS_EISDIR", "rm", path, "is a directory");
      // The top stays, as a mount point does.
      if (reached.names.length > 0) return this.#remove(reached, directory, true);
      for (const entry of this.#tree.list(node)) this.#fs.remove(node, entry.name, entry.directory, true);
    });
    return force ? ignoring(["ENOENT"], removal) : removal;
  }

  rename(from: string, to: string): Job<void> {
    return this.#files.change("rename", from, () => {
      const source = this.#tree.reach(from, "keep");
      const target = this.#tree.reach(to, "keep");
      if (source.parent === undefined || target.parent === undefined) throw new Refusal("EBUSY");
      const { node } = existing({ ...source, wantsDirectory: false });
      if (node !== target.stat?.node && startsWith(target.names, source.names)) throw new Refusal("EINVAL");
      if (node !== target.stat?.node && startsWith(source.names, target.names)) throw new Refusal("ENOTEMPTY");
      existing({ ...source, wantsDirectory: source.wantsDirectory || target.wantsDirectory });
      this.#fs.rename(source.parent, source.name, target.parent, target.name, true);
    }, to);
  }

  /** The copy shares the source's chunks, and has its mode. With `replaces`, it is a new file in the place of the old. */
  copyFile(from: string, to: string, isExclusive: boolean, replaces = false): Job<void> {
    return this.#files.change("copyfile", from, () => {
      const source = this.#tree.stat(from);
      if (replaces) this.#remove(this.#tree.reach(to, "keep"), false);
      const { parent, name, stat, wantsDirectory } = this.#tree.reach(to, isExclusive ? "keep" : "follow");
      if (wantsDirectory && parent !== undefined) throw new Refusal("EISDIR");
      if (stat && isExclusive) throw new Refusal("EEXIST");
      if (source.directory || stat?.directory) throw new Refusal("EISDIR");
      if (stat?.node !== source.node) this.#fs.copy(source.node, (stat ?? this.#fs.make(parent!, name, false)).node);
    }, to);
  }

  setattr(name: string, path: string, change: AttributeChange, last?: LastLink): Job<void> {
    return this.#files.change(name, path, () => void this.#fs.setattr(this.#tree.stat(path, last).node, change));
  }
}
