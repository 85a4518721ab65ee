// One directory of the tree, and paths that cannot leave it.

import { type Path, splitPath } from "../files/mod.ts";
import { Refusal } from "./errno.ts";
import type { PosixFileSystem } from "./file_system.ts";
import { type Stat, TOP_NODE } from "./layout.ts";

/** A path that has been followed as far as its last name. */
export interface Reached {
  /** The directory that has the last name, or would have it. Undefined if the path ends at the top, or with a dot. */
  readonly parent: number | undefined;
  readonly name: string;
  /** What is there, if anything. */
  readonly stat: Stat | undefined;
  /** The names that lead there from the top. */
  readonly names: Path;
  /** Whether it ends with a slash, and so can only be a directory. */
  readonly wantsDirectory: boolean;
}

/** @throws {Refusal} ENOENT or ENOTDIR if there is no directory to look in. */
function childOf(fs: PosixFileSystem, parent: Stat | undefined, name: string): Stat | undefined {
  if (!parent) throw new Refusal("ENOENT");
  if (!parent.directory) throw new Refusal("ENOTDIR");
  return name === "." || name === ".." ? parent : fs.peek(parent.node, name);
}

/** The way down from the top of a subtree, one name at a time. It holds for one transaction. */
class Trail {
  /** The names that lead from the top to where it is. */
  readonly names: string[] = [];
  readonly #fs: PosixFileSystem;
  /** What is at the top, and at each of the names. */
  readonly #stats: (Stat | undefined)[];
  /** The directories that it has left by "..", by their parent and name. "a/../a/../…" is looked up once. */
  #left: Map<Stat, Map<string, Stat>> | undefined;
  /** The names as they were spelt. */
  readonly #spellings: string[] = [];

  constructor(fs: PosixFileSystem, top: Stat | undefined) {
    this.#fs = fs;
    this.#stats = [top];
  }

  /** What is where it has got to, if anything. */
  get stat(): Stat | undefined {
    return this.#stats.at(-1);
  }

  /** The directory that has the last name, or would have it. */
  get parent(): Stat | undefined {
    return this.#stats.at(-2);
  }

  /** @throws {Refusal} ENOENT or ENOTDIR unless it is at a directory. */
  follow(name: string): void {
    const child = this.#left?.get(this.stat!)?.get(name) ?? childOf(this.#fs, this.stat, name);
    if (name === "..") return this.#goUp();
    if (name === ".") return;
    this.#stats.push(child);
    this.#spellings.push(name);
    this.names.push(child?.name ?? name);
  }

  #goUp(): void {
    if (this.names.pop() === undefined) return;
    const directory = this.#stats.pop()!;
    this.#left ??= new Map();
    const siblings = this.#left.get(this.stat!) ?? new Map<string, Stat>();
    this.#left.set(this.stat!, siblings.set(this.#spellings.pop()!, directory));
  }

  /** Makes a directory of the last name, which is missing. */
  makeDirectory(): void {
    this.#stats[this.names.length] = this.#fs.make(this.parent!.node, this.names.at(-1)!, true);
  }
}

/** Follows paths as the kernel does, with ".." stopping at the top. */
export class Subtree {
  readonly fs: PosixFileSystem;
  readonly #top: Path;

  /** `top` leads from the top of `fs` to this one's. It is followed anew each time, since it may be cleared. */
  constructor(fs: PosixFileSystem, top: Path) {
    this.fs = fs;
    this.#top = top;
  }

  /** Follows some names, in the caller's transaction. */
  trail(names: Path): Trail {
    const { fs } = this;
    const top = this.#top.reduce<Stat | undefined>((at, name) => childOf(fs, at, name), fs.getattr(TOP_NODE));
    const trail = new Trail(fs, top);
    for (const name of names) trail.follow(name);
    return trail;
  }

  /** @throws {Refusal} ENOENT or ENOTDIR if a directory on the way is missing, or is a file. */
  reach(path: string): Reached {
    if (path === "") throw new Refusal("ENOENT");
    const steps = splitPath(path).filter(Boolean);
    const { parent, stat, names } = this.fs.together("read", () => this.trail(steps));
    const name = steps.at(-1) ?? ".";
    const endsWithDots = name === "." || name === "..";
    return { parent: endsWithDots ? undefined : parent!.node, name, stat, names, wantsDirectory: path.endsWith("/") };
  }

  /** @throws {Refusal} If nothing is at the path. */
  stat(path: string): Stat {
    return existing(this.reach(path));
  }

  /** A directory's entries, in order. */
  list(node: number): (Stat & { name: string })[] {
    const entries: (Stat & { name: string })[] = [];
    const listing = this.fs.opendir(node);
    try {
      this.fs.readdir(listing, 0, (name, stat, next) => next <= 2 || entries.push({ ...stat, name }) > 0);
    } finally {
      this.fs.releasedir(listing);
    }
    return entries;
  }
}

/** @throws {Refusal} Unless a path has led to something, and with a slash at its end, to a directory. */
export function existing({ stat, wantsDirectory }: Reached): Stat {
  if (!stat) throw new Refusal("ENOENT");
  if (wantsDirectory && !stat.directory) throw new Refusal("ENOTDIR");
  return stat;
}
