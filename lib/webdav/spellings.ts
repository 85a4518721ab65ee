// Finds a stored name that a client has spelled with its accents composed another way.
//
// A program usually writes "é" as one character, and macOS asks for it as "e" and an accent. To a file system with
// exact names those are two names.
import type { Path } from "../files/mod.ts";
import type { Reached, Stat, Subtree } from "../posix/mod.ts";
import { BoundedMap } from "./bounded_map.ts";

const MAX_VACATED_LENGTH = 256 * 1024;

const isAscii = (name: string): boolean => /^[ -~]*$/.test(name);

/** Turns one server's requested paths into stored ones. */
export class Spellings {
  readonly #tree: Subtree;
  /** By a folder's node and a name as a client spells it: how the entry that was last there was spelled. */
  readonly #vacated = new BoundedMap<string, string>(MAX_VACATED_LENGTH);

  constructor(tree: Subtree) {
    this.#tree = tree;
  }

  #nameIn(folder: Stat | undefined, name: string): string {
    if (!folder?.directory || isAscii(name)) return name;
    return this.#tree.fs.storedSpelling(folder.node, name) ?? this.#vacated.get(`${folder.node}/${name}`) ?? name;
  }

  /**
   * A path in which each name that does not exist is replaced by an equivalent one that does.
   *
   * @throws {Refusal} It may, if a folder on the way is missing.
   */
  asStored(path: Path): Path {
    if (path.every(isAscii)) return path;
    const trail = this.#tree.trail([]);
    return path.map((name) => {
      const stored = this.#nameIn(trail.stat, name);
      trail.follow(stored);
      return stored;
    });
  }

  /**
   * Hears that the entry at a requested path has been moved away or deleted. Editors save that way, and what they then
   * put in its place must have the name that the program knows.
   */
  noteVacated(path: Path, { parent, name }: Reached): void {
    const key = `${parent}/${path.at(-1)}`;
    if (name === path.at(-1)) this.#vacated.delete(key);
    else this.#vacated.set(key, name, key.length + name.length);
  }
}
