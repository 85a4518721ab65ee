// One directory of the tree, and paths that cannot leave it. This is the one place where links are followed.
import { Buffer } from "node:buffer";
import { type Path, splitPath } from "../files/mod.ts";
import { Refusal } from "./errno.ts";
import type { PosixFileSystem } from "./file_system.ts";
import { type Stat, TOP_NODE } from "./layout.ts";
import { DOTS } from "./listings.ts";

/** The most links that one path may lead through, as on Linux. */
const MAX_HOPS = 40;

/**
 * What becomes of a link at the end of a path. `stat` follows it. `lstat` looks at it, unless a slash comes after it.
 * Calls that make, remove or move a name keep it in any case.
 */
export type LastLink = "follow" | "look" | "keep";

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

function stepsIn(path: string): string[] {
  return splitPath(path).filter(Boolean);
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
  #hops = 0;
  /** The last step that it took. */
  lastStep = ".";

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

  /**
   * Takes one step, and stops at a link that it finds there.
   *
   * @throws {Refusal} ENOENT, ENOTDIR or ELOOP unless it is at a directory, or at a link to one.
   */
  follow(name: string): void {
    this.passLinks();
    this.lastStep = name;
    const child = this.#left?.get(this.stat!)?.get(name) ?? childOf(this.#fs, this.stat, name);
    if (name === "..") return this.#goUp();
    if (name === ".") return;
    this.#stats.push(child);
    this.#spellings.push(name);
    this.names.push(child?.name ?? name);
  }

  /** Goes on to where a link leads, if it is at one. Returns whether a target ended with a slash. */
  passLinks(): boolean {
    let wantsDirectory = false;
    while (this.stat?.isLink) {
      if (++this.#hops > MAX_HOPS) throw new Refusal("ELOOP");
      const target = Buffer.from(this.#fs.readlink(this.stat.node)).toString();
      this.#backTo(target.startsWith("/") ? 0 : this.names.length - 1);
      for (const name of stepsIn(target)) this.follow(name);
      wantsDirectory ||= target.endsWith("/");
    }
    return wantsDirectory;
  }

  #backTo(depth: number): void {
    this.names.length = depth;
    this.#spellings.length = depth;
    this.#stats.length = depth + 1;
    this.lastStep = ".";
  }

  #goUp(): void {
    if (this.names.pop() === undefined) return;
    const directory = this.#stats.pop()!;
    this.#left ??= new Map();
    const siblings = this.#left.get(this.stat!) ?? new Map<string, Stat>();
    this.#left.set(this.stat!, siblings.set(this.#spellings.pop()!, directory));
  }

  /** Makes a directory of the last name, which is missing. */
  makeDirectory(permissions?: number): void {
    this.#stats[this.names.length] = this.#fs.make(this.parent!.node, this.names.at(-1)!, true, permissions);
  }
}

/** Follows paths as the kernel does, with ".." stopping at the top, where a target that begins with "/" starts. */
export class Subtree {
  readonly fs: PosixFileSystem;
  readonly #top: Path;
  /** The top of `fs`, which never changes. */
  #start: Stat | undefined;

  /**
   * `top` leads from the top of `fs` to this one's. It is looked up anew each time, since it may be cleared, and never
   * through a link, which whoever has a view of a directory above could aim anywhere.
   */
  constructor(fs: PosixFileSystem, top: Path) {
    this.fs = fs;
    this.#top = top;
  }

  /** Follows some names, in the caller's transaction. */
  trail(names: Path): Trail {
    const { fs } = this;
    this.#start ??= fs.getattr(TOP_NODE);
    const top = this.#top.reduce<Stat | undefined>((at, name) => childOf(fs, at, name), this.#start);
    if (top && !top.directory) throw new Refusal("ENOTDIR");
    const trail = new Trail(fs, top);
    for (const name of names) trail.follow(name);
    return trail;
  }

  /** @throws {Refusal} ENOENT or ENOTDIR if a directory on the way is missing, or is a file. ELOOP for a loop. */
  reach(path: string, last: LastLink = "follow"): Reached {
    if (path === "") throw new Refusal("ENOENT");
    const steps = stepsIn(path);
    const hasSlash = path.endsWith("/");
    const follows = last === "follow" || (last === "look" && hasSlash);
    return this.fs.together("read", () => {
      const trail = this.trail(steps);
      const wantsDirectory = (follows && trail.passLinks()) || hasSlash;
      const { lastStep: name, stat, names } = trail;
      const endsWithDots = name === "." || name === "..";
      return { parent: endsWithDots ? undefined : trail.parent!.node, name, stat, names, wantsDirectory };
    });
  }

  /** The names of as much of a path as exists, with its links followed but for one at its end. */
  existingPart(path: string): Path {
    return this.fs.together("read", () => {
      const trail = this.trail([]);
      for (const name of stepsIn(path)) {
        trail.passLinks();
        if (!trail.stat?.directory) break;
        trail.follow(name);
      }
      return trail.names;
    });
  }

  /** @throws {Refusal} If nothing is at the path. */
  stat(path: string, last?: LastLink): Stat {
    return existing(this.reach(path, last));
  }

  /** A directory's entries, in order, without "." and "..". */
  list(node: number): (Stat & { name: string })[] {
    const entries: (Stat & { name: string })[] = [];
    const listing = this.fs.opendir(node);
    try {
      this.fs.readdir(listing, DOTS.length, (name, stat) => {
        entries.push({ ...stat, name });
        return true;
      });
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
