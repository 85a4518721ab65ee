// What a folder's import leaves out: the caller's patterns, and what git would ignore.
import { join } from "node:path";
import ignore, { type Ignore } from "npm:ignore@7.0.18";
import type { Path } from "../../files/mod.ts";
import { lstatIfAny, readWholeLocal } from "../local_files.ts";
import { readTracked, type TrackedTree } from "./git_index.ts";

/** What to leave out of a folder. */
export interface FolderFilter {
  /** Leaves out what git ignores, by `.gitignore` files and `.git/info/exclude`. Tracked files and `.git` are kept. */
  gitignore?: boolean;
  /** Patterns to leave out, written as lines of a `.gitignore` at the top of the folder. They outrank those files. */
  exclude?: readonly string[];
}

/** The patterns of one file, and how deep the directory lies that they start from. */
interface Layer {
  readonly patterns: Ignore;
  readonly depth: number;
}

/** What git makes of one directory. */
interface GitRules {
  /** From the highest rank down. */
  readonly layers: Layer[];
  readonly tracked?: TrackedTree;
  /** The directory itself is ignored, and is entered only for the tracked files in it. */
  readonly isIgnored?: boolean;
}

const newPatterns = () => ignore({ ignorecase: false, allowRelativePaths: true });

function verdictOf({ patterns, depth }: Layer, path: Path, isDirectory: boolean) {
  return patterns.test(path.slice(depth).join("/") + (isDirectory ? "/" : ""));
}

/** Whether the first layer that has a pattern for the path ignores it. */
function areIgnoring(layers: Layer[], path: Path, isDirectory: boolean): boolean {
  for (const layer of layers) {
    const { ignored, unignored } = verdictOf(layer, path, isDirectory);
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** Like git, it does not read patterns through a link. */
function readLayer(folder: string, names: Path, depth: number): Layer[] {
  let file = folder;
  for (const [i, name] of names.entries()) {
    file = join(file, name);
    const info = lstatIfAny(file);
    if (!(i < names.length - 1 ? info?.isDirectory() : info?.isFile())) return [];
  }
  const text = readWholeLocal(file).toString();
  return [{ patterns: newPatterns().add(text), depth }];
}

/** The library ignores all that is below an ignored directory, even if a layer of higher rank has let that one in. */
function admitting(layer: Layer, directory: Path): Layer {
  if (!verdictOf(layer, directory, true).ignored) return layer;
  const anyAtItsDepth = `!/${"*/".repeat(directory.length - layer.depth)}`;
  return { ...layer, patterns: newPatterns().add(layer.patterns).add(anyAtItsDepth) };
}

/** The rules for the entries of one directory. */
export class IgnoreRules {
  readonly #given: Layer[];
  /** Undefined where git's rules do not count. */
  readonly #git: GitRules | undefined;

  private constructor(given: Layer[], git: GitRules | undefined) {
    this.#given = given;
    this.#git = git;
  }

  /** The rules with which to enter the top of a folder. */
  static from({ gitignore, exclude = [] }: FolderFilter): IgnoreRules {
    if (!Array.isArray(exclude) || exclude.some((pattern) => typeof pattern !== "string")) {
      throw new TypeError(`The option exclude must be an array of patterns, such as ["node_modules"]`);
    }
    const given = exclude.length > 0 ? [{ patterns: newPatterns().add(exclude), depth: 0 }] : [];
    return new IgnoreRules(given, gitignore ? { layers: [] } : undefined);
  }

  /** The rules inside the directory at `path`, which is `folder` on the disk and has entries of these names. */
  enter(folder: string, path: Path, names: readonly string[]): IgnoreRules {
    if (!this.#git || path.at(-1) === ".git") return new IgnoreRules(this.#given, undefined);
    // A repository inside another has only its own rules.
    const outer: GitRules = names.includes(".git")
      ? { layers: readLayer(folder, [".git", "info", "exclude"], path.length), tracked: readTracked(folder) }
      : this.#handedDown(this.#git, path);
    const own = names.includes(".gitignore") ? readLayer(folder, [".gitignore"], path.length) : [];
    return new IgnoreRules(this.#given, { ...outer, layers: [...own, ...outer.layers] });
  }

  leavesOut(path: Path, isDirectory: boolean): boolean {
    const name = path.at(-1)!;
    const below = this.#git?.tracked?.get(name);
    const isTracked = below !== undefined && (isDirectory || below.size === 0);
    if (!this.#git || name === ".git" || isTracked) return areIgnoring(this.#given, path, isDirectory);
    return this.#ignoresUntracked(this.#git, path, isDirectory);
  }

  #ignoresUntracked(git: GitRules, path: Path, isDirectory: boolean): boolean {
    return git.isIgnored || areIgnoring([...this.#given, ...git.layers], path, isDirectory);
  }

  #handedDown(git: GitRules, directory: Path): GitRules {
    if (directory.length === 0) return git;
    return {
      layers: git.layers.map((layer) => admitting(layer, directory)),
      tracked: git.tracked?.get(directory.at(-1)!),
      isIgnored: this.#ignoresUntracked(git, directory, true),
    };
  }
}
