// node:fs's `cp`.
import { Buffer } from "node:buffer";
import { posix } from "node:path";
import { type Job, step } from "../base/mod.ts";
import { startsWith } from "../files/mod.ts";
import { existing, type LastLink, type Stat, type Subtree } from "../posix/mod.ts";
import type { FsArguments } from "./arguments.ts";
import { typeError } from "./checks.ts";
import { ignoring, syscall, treeError } from "./errors.ts";
import type { TreeOperations } from "./tree_operations.ts";

/** Whether one absolute path is another, or lies below it, going by their text. */
function isInside(path: string, ancestor: string): boolean {
  return startsWith(path.split("/").filter(Boolean), ancestor.split("/").filter(Boolean));
}

/** Whether the job is being run for a callback or a promise. */
function isAsynchronous(): Job<boolean> {
  return step(() => false, () => Promise.resolve(true));
}

/** One call of `cp`. */
export class TreeCopy {
  readonly #tree: Subtree;
  readonly #names: TreeOperations;
  readonly #options: FsArguments;
  readonly #last: LastLink;

  constructor(tree: Subtree, names: TreeOperations, options: FsArguments) {
    this.#tree = tree;
    this.#names = names;
    this.#options = options;
    this.#last = options.dereference ? "follow" : "look";
  }

  *run(from: string, to: string): Job<void> {
    if (!(yield* this.#isWanted(from, to))) return;
    // Nothing is made for a copy that is refused.
    yield* this.#check(from, to);
    yield* this.#names.mkdir(posix.dirname(to), true);
    yield* this.#copy(from, to);
  }

  *#isWanted(from: string, to: string): Job<boolean> {
    const { filter } = this.#options;
    if (!filter) return true;
    function askNow() {
      const answer = filter!(from, to);
      if (typeof Object(answer).then !== "function") return answer;
      const message = 'Expected boolean to be returned from the "filter" function but got an instance of Promise.';
      throw typeError("ERR_INVALID_RETURN_VALUE", message);
    }
    return !!(yield* step(askNow, async () => await filter(from, to)));
  }

  #find(path: string, last: LastLink): Job<Stat | undefined> {
    return ignoring(["ENOENT"], syscall("lstat", path, () => this.#tree.stat(path, last)));
  }

  /** Returns what is at the two paths, unless the one cannot be copied to the other. */
  *#check(from: string, to: string): Job<[Stat, Stat | undefined]> {
    const { stat: source, names } = yield* syscall("lstat", from, () => {
      const reached = this.#tree.reach(from, this.#last);
      return { stat: existing(reached), names: reached.names };
    });
    const target = yield* this.#find(to, this.#last);
    if (target?.node === source.node) throw treeError("ERR_FS_CP_EINVAL", "cp", to, "src and dest cannot be the same");
    if (target && source.directory && !target.directory) {
      throw treeError(
        "ERR_FS_CP_DIR_TO_NON_DIR",
        "cp",
        to,
        `cannot overwrite non-directory ${to} with directory ${from}`,
      );
    }
    if (target?.directory && !source.directory) {
      throw treeError(
        "ERR_FS_CP_NON_DIR_TO_DIR",
        "cp",
        to,
        `cannot overwrite directory ${to} with non-directory ${from}`,
      );
    }
    if (!source.directory) return [source, target];
    // The stored names are compared, which no link and no other spelling disguises.
    if (startsWith(yield* syscall("lstat", to, () => this.#tree.existingPart(`${to}/.`)), names)) {
      throw treeError("ERR_FS_CP_EINVAL", "cp", to, `cannot copy ${from} to a subdirectory of self ${to}`);
    }
    if (!this.#options.recursive) throw treeError("ERR_FS_EISDIR", "cp", from, `${from} is a directory (not copied)`);
    return [source, target];
  }

  *#copy(from: string, to: string): Job<void> {
    const [source, target] = yield* this.#check(from, to);
    if (source.isLink) return yield* this.#copyLink(from, to, target);
    const { force = true, errorOnExist, preserveTimestamps } = this.#options;
    const existsError = () => treeError("ERR_FS_CP_EEXIST", "cp", to, `${to} already exists`);
    // Only Node's asynchronous forms mind a directory that exists.
    if (source.directory && target && errorOnExist && !force && (yield* isAsynchronous())) throw existsError();
    if (source.directory) yield* this.#copyDirectory(from, to, target ? undefined : source.permissions);
    else if (!target || force) yield* this.#names.copyFile(from, to, false, !!target);
    else if (errorOnExist) throw existsError();
    else return;
    if (preserveTimestamps) yield* this.#names.setattr("utime", to, { time: source, atime: source.atime });
  }

  /** `permissions` are given if the directory has to be made. */
  *#copyDirectory(from: string, to: string, permissions: number | undefined): Job<void> {
    if (permissions !== undefined) yield* this.#names.mkdir(to, false, permissions);
    for (const { entry: { name } } of yield* this.#names.readdir(from, false)) {
      // `join` would drop the name before a "..", which may be a link.
      const [source, target] = [from, to].map((path) =>
        path.includes("..") ? `${path}/${name}` : posix.join(path, name)
      );
      if (yield* this.#isWanted(source, target)) yield* this.#copy(source, target);
    }
  }

  *#targetOf(link: string, isVerbatim?: boolean): Job<string> {
    const target = Buffer.from(yield* this.#names.readlink(link)).toString();
    return isVerbatim || target.startsWith("/") ? target : posix.resolve("/", posix.dirname(link), target);
  }

  *#copyLink(from: string, to: string, old: Stat | undefined): Job<void> {
    const target = yield* this.#targetOf(from, this.#options.verbatimSymlinks);
    if (!old?.isLink) return yield* this.#names.symlink(target, to);
    const oldTarget = yield* this.#targetOf(to);
    const leadsToDirectory = target.startsWith("/") && (yield* this.#find(from, "follow"))?.directory;
    if (leadsToDirectory && isInside(oldTarget, target)) {
      throw treeError("ERR_FS_CP_EINVAL", "cp", to, `cannot copy ${target} to a subdirectory of self ${oldTarget}`);
    }
    if (leadsToDirectory && isInside(target, oldTarget)) {
      throw treeError("ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY", "cp", to, `cannot overwrite ${oldTarget} with ${target}`);
    }
    yield* this.#names.symlink(target, to, true);
  }
}
