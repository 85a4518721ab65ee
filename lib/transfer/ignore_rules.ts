// What a folder's import leaves out: the caller's patterns, and what git would ignore.
import * as fs from "node:fs";
import { join } from "node:path";
import ignore, { type Ignore } from "npm:ignore@7.0.18";
import type { Path } from "../files/mod.ts";
import { callOnDisk, lstatIfAny } from "./local_files.ts";

/** What to leave out of a folder. */
export interface FolderFilter {
  /** Leaves out what the folder's `.gitignore` files and `.git/info/exclude` name. `.git` itself is imported whole. */
  gitignore?: boolean;
  /** Patterns to leave out, written as lines of a `.gitignore` at the top of the folder. They outrank those files. */
  exclude?: readonly string[];
}

/** The patterns of one file, and how deep the directory lies that they start from. */
interface Layer {
  readonly patterns: Ignore;
  readonly depth: number;
}

const newPatterns = () => ignore({ ignorecase: false, allowRelativePaths: true });

function verdictOf({ patterns, depth }: Layer, path: Path, isDirectory: boolean) {
  return patterns.test(path.slice(depth).join("/") + (isDirectory ? "/" : ""));
}

/** Like git, it does not read patterns through a link. */
function readLayer(folder: string, names: Path, depth: number): Layer[] {
  let file = folder;
  for (const [i, name] of names.entries()) {
    file = join(file, name);
    const info = lstatIfAny(file);
    if (!(i < names.length - 1 ? info?.isDirectory() : info?.isFile())) return [];
  }
  const text = callOnDisk("read", file, () => fs.readFileSync(file, "utf8"));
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
  /** From the highest rank down; undefined where git's rules do not count. */
  readonly #ofGit: Layer[] | undefined;

  private constructor(given: Layer[], ofGit: Layer[] | undefined) {
    this.#given = given;
    this.#ofGit = ofGit;
  }

  /** The rules with which to enter the top of a folder. */
  static from({ gitignore, exclude = [] }: FolderFilter): IgnoreRules {
    if (!Array.isArray(exclude) || exclude.some((pattern) => typeof pattern !== "string")) {
      throw new TypeError(`The option exclude must be an array of patterns, such as ["node_modules"]`);
    }
    const given = exclude.length > 0 ? [{ patterns: newPatterns().add(exclude), depth: 0 }] : [];
    return new IgnoreRules(given, gitignore ? [] : undefined);
  }

  /** The rules inside the directory at `path`, which is `folder` on the disk and has entries of these names. */
  enter(folder: string, path: Path, names: readonly string[]): IgnoreRules {
    if (!this.#ofGit || path.at(-1) === ".git") return new IgnoreRules(this.#given, undefined);
    // A repository inside another has only its own rules.
    const outer = names.includes(".git")
      ? readLayer(folder, [".git", "info", "exclude"], path.length)
      : this.#ofGit.map((layer) => admitting(layer, path));
    const own = names.includes(".gitignore") ? readLayer(folder, [".gitignore"], path.length) : [];
    return new IgnoreRules(this.#given, [...own, ...outer]);
  }

  leavesOut(path: Path, isDirectory: boolean): boolean {
    const layers = this.#ofGit && path.at(-1) !== ".git" ? [...this.#given, ...this.#ofGit] : this.#given;
    for (const layer of layers) {
      const { ignored, unignored } = verdictOf(layer, path, isDirectory);
      if (ignored || unignored) return ignored;
    }
    return false;
  }
}
