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

/** Follows paths as the kernel does, with ".." stopping at the top. */
export class Subtree {
  readonly fs: PosixFileSystem;
  readonly #top: Path;

  /** `top` leads from the top of `fs` to this one's. It is followed anew each time, since it may be cleared. */
  constructor(fs: PosixFileSystem, top: Path) {
    this.fs = fs;
    this.#top = top;
  }

  #child(parent: Stat | undefined, name: string): Stat | undefined {
    if (!parent) throw new Refusal("ENOENT");
    if (!parent.directory) throw new Refusal("ENOTDIR");
    return name === "." || name === ".." ? parent : this.fs.peek(parent.node, name);
  }

  /** @throws {Refusal} ENOENT or ENOTDIR if a directory on the way is missing, or is a file. */
  reach(path: string): Reached {
    if (path === "") throw new Refusal("ENOENT");
    const steps = splitPath(path).filter(Boolean);
    return this.fs.together("read", () => {
      const trail = [
        this.#top.reduce<Stat | undefined>((at, name) => this.#child(at, name), this.fs.getattr(TOP_NODE)),
      ];
      const names: string[] = [];
      for (const name of steps) {
        const child = this.#child(trail.at(-1), name);
        if (name === "..") trail.length = names.splice(-1).length > 0 ? trail.length - 1 : 1;
        if (name === "." || name === "..") continue;
        trail.push(child);
        names.push(child?.name ?? name);
      }
      const name = steps.at(-1) ?? ".";
      const parent = name === "." || name === ".." ? undefined : trail.at(-2)!.node;
      return { parent, name, stat: trail.at(-1), names, wantsDirectory: path.endsWith("/") };
    });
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
