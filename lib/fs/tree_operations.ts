// node:fs's operations on directories and names.
import { posix } from "node:path";
import { resolvePath } from "../api/entries/mod.ts";
import { BATCH_MS, deadlineIn, type Job, quote, step } from "../base/mod.ts";
import { randomId } from "../store/mod.ts";
import { type Path, splitPath, startsWith, type Time } from "../files/mod.ts";
import { existing, type PosixFileSystem, type Reached, Refusal, type Stat, type Subtree } from "../posix/mod.ts";
import type { FsArguments } from "./arguments.ts";
import { nodeError, syscall } from "./errors.ts";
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

  #makeDirectory(path: string): void {
    const { parent, name, stat } = this.#tree.reach(path);
    if (stat) throw new Refusal("EEXIST");
    if (parent === undefined) throw new Refusal("ENOENT");
    this.#fs.make(parent, name, true);
  }

  /** Follows the names of a path for the length of one batch, and makes the directories that are missing. */
  #makeSome(names: readonly string[], progress: MkdirProgress): MkdirProgress {
    let { followed, firstMade } = progress;
    const trail = this.#tree.trail(progress.at);
    const isOverdue = deadlineIn(BATCH_MS);
    do {
      const name = names[followed++];
      if (name === "") continue;
      trail.follow(name);
      if (trail.stat) continue;
      trail.makeDirectory();
      firstMade ??= followed;
    } while (followed < names.length && (followed % NAMES_AT_ONCE !== 0 || !isOverdue()));
    if (followed === names.length && !trail.stat?.directory) throw new Refusal("EEXIST");
    return { followed, firstMade, at: trail.names };
  }

  /** Returns the first directory that it has made. A very long path takes several transactions. */
  *#makeDirectories(path: string): Job<string | undefined> {
    const names = yield* syscall("mkdir", path, () => {
      if (path === "") throw new Refusal("ENOENT");
      return splitPath(path);
    });
    let progress: MkdirProgress = { followed: 0, firstMade: undefined, at: [] };
    while (progress.followed < names.length) {
      progress = yield* this.#files.change("mkdir", path, () => this.#makeSome(names, progress));
    }
    return progress.firstMade === undefined ? undefined : names.slice(0, progress.firstMade).join("/");
  }

  *mkdir(path: string, recursive: boolean): Job<string | undefined> {
    if (recursive) return yield* this.#makeDirectories(path);
    yield* this.#files.change("mkdir", path, () => this.#makeDirectory(path));
  }

  *mkdtemp(prefix: string): Job<string> {
    const path = prefix + randomId().toString(36).padStart(6, "0").slice(-6);
    yield* this.#files.change("mkdtemp", `${prefix}XXXXXX`, () => this.#makeDirectory(path));
    return path;
  }

  /** The entries of a directory, and with `recursive` all below it, each with the path to its directory. */
  readdir(
    path: string,
    recursive: boolean,
    name = "scandir",
  ): Job<{ within: string; entry: Stat & { name: string } }[]> {
    return syscall(name, path, () => {
      const top = this.#tree.stat(path);
      if (!top.directory) throw new Refusal("ENOTDIR");
      const found = this.#tree.list(top.node).map((entry) => ({ within: "", entry }));
      for (const { within, entry } of recursive ? found : []) {
        const below = entry.directory ? this.#tree.list(entry.node) : [];
        for (const child of below) found.push({ within: posix.join(within, entry.name), entry: child });
      }
      return found;
    });
  }

  #remove(reached: Reached, directory: boolean, recursive = false): void {
    const stat = existing(reached);
    if (stat.directory && !directory) throw new Refusal("EISDIR");
    if (reached.parent === undefined) throw new Refusal(reached.names.length === 0 ? "EBUSY" : "EINVAL");
    this.#fs.remove(reached.parent, reached.name, directory, recursive);
  }

  unlink(path: string): Job<void> {
    return this.#files.change("unlink", path, () => this.#remove(this.#tree.reach(path), false));
  }

  rmdir(path: string, recursive: boolean): Job<void> {
    return this.#files.change("rmdir", path, () => this.#remove(this.#tree.reach(path), true, recursive));
  }

  *rm(path: string, { recursive, force }: FsArguments): Job<void> {
    try {
      yield* this.#files.change("lstat", path, () => {
        const reached = this.#tree.reach(path);
        const { directory, node } = existing(reached);
        if (directory && !recursive) {
          throw nodeError("ERR_FS_EISDIR", `Path is a directory: rm returned EISDIR ${quote(path)}`);
        }
        // The top stays, as a mount point does.
        if (reached.names.length > 0) return this.#remove(reached, directory, true);
        for (const entry of this.#tree.list(node)) this.#fs.remove(node, entry.name, entry.directory, true);
      });
    } catch (error) {
      if (!force || (error as { code?: string }).code !== "ENOENT") throw error;
    }
  }

  rename(from: string, to: string): Job<void> {
    return this.#files.change("rename", from, () => {
      const source = this.#tree.reach(from);
      const target = this.#tree.reach(to);
      if (source.parent === undefined || target.parent === undefined) throw new Refusal("EBUSY");
      const { node } = existing({ ...source, wantsDirectory: source.wantsDirectory || target.wantsDirectory });
      if (node !== target.stat?.node && startsWith(target.names, source.names)) throw new Refusal("EINVAL");
      if (node !== target.stat?.node && startsWith(source.names, target.names)) throw new Refusal("ENOTEMPTY");
      this.#fs.rename(source.parent, source.name, target.parent, target.name, true);
    }, to);
  }

  /** The copy shares the source's chunks. */
  copyFile(from: string, to: string, isExclusive: boolean): Job<void> {
    return this.#files.change("copyfile", from, () => {
      const source = this.#tree.stat(from);
      const { parent, name, stat, wantsDirectory } = this.#tree.reach(to);
      if (stat && isExclusive) throw new Refusal("EEXIST");
      if (source.directory || stat?.directory || wantsDirectory) throw new Refusal("EISDIR");
      if (stat?.node !== source.node) this.#fs.copy(source.node, (stat ?? this.#fs.make(parent!, name, false)).node);
    }, to);
  }

  *#copyEntry(from: string, to: string, options: FsArguments): Job<void> {
    const { filter, force = true, errorOnExist, recursive, preserveTimestamps } = options;
    if (filter && !(yield* step(() => filter(from, to), async () => await filter(from, to)))) return;
    const source = yield* syscall("lstat", from, () => this.#tree.reach(from));
    const stat = yield* syscall("lstat", from, () => existing(source));
    if (stat.directory && !recursive) {
      throw nodeError("ERR_FS_EISDIR", `${quote(from)} is a directory, and recursive is not set`);
    }
    if (yield* syscall("lstat", to, () => startsWith(resolvePath([], to), resolvePath([], from)))) {
      throw nodeError("ERR_FS_CP_EINVAL", `Cannot copy ${quote(from)} into itself`);
    }
    yield* this.mkdir(posix.dirname(to), true);
    const target = yield* syscall("lstat", to, () => this.#tree.reach(to).stat);
    if (target && target.directory !== stat.directory) {
      const code = stat.directory ? "ERR_FS_CP_DIR_TO_NON_DIR" : "ERR_FS_CP_NON_DIR_TO_DIR";
      throw nodeError(code, `${quote(from)} and ${quote(to)} are not both files, or both directories`);
    }
    if (stat.directory) {
      yield* this.mkdir(to, true);
      for (const { entry: { name } } of yield* this.readdir(from, false)) {
        yield* this.#copyEntry(posix.join(from, name), posix.join(to, name), options);
      }
    } else if (!target || force) {
      yield* this.copyFile(from, to, false);
      if (preserveTimestamps) yield* this.setattr("utime", to, { time: stat });
    } else if (errorOnExist) {
      throw nodeError("ERR_FS_CP_EEXIST", `${quote(to)} already exists`);
    }
  }

  cp(from: string, to: string, options: FsArguments): Job<void> {
    return this.#copyEntry(from, to, options);
  }

  setattr(name: string, path: string, change: { size?: number; time?: Time }): Job<void> {
    return this.#files.change(name, path, () => void this.#fs.setattr(this.#tree.stat(path).node, change));
  }
}
