// Finds a stored name that a client has spelled with its accents composed another way.
//
// A program usually writes "é" as one character, and macOS asks for it as "e" and an accent. To a file system with
// exact names those are two names.
import type { ReadTransaction } from "../buckets/mod.ts";
import { lookUp, type Path } from "../files/mod.ts";
import { inodeOf, type Reached, type Stat, type Subtree } from "../posix/mod.ts";
import type { Inode } from "../store/mod.ts";
import { BoundedMap } from "./bounded_map.ts";

const MAX_VACATED_LENGTH = 256 * 1024;
/** No language puts more accents than this on a letter. */
const MAX_ACCENTS = 4;

const isAscii = (name: string): boolean => /^[ -~]*$/.test(name);
const areEquivalent = (a: string, b: string): boolean => a.normalize() === b.normalize();

/** The ways to write a letter: composed, decomposed, or with one accent apart, as Vietnamese keyboards do. */
function spellingsOf(letter: string): string[] {
  const decomposed = letter.normalize("NFD");
  const accents = decomposed.match(/\p{M}/gu)?.slice(0, MAX_ACCENTS) ?? [];
  const partly = accents.map((accent) => decomposed.replace(accent, "").normalize() + accent);
  return [...new Set([letter, letter.normalize(), decomposed, ...partly])].filter((way) => areEquivalent(way, letter));
}

/**
 * The name of a directory's entry that is equivalent to `name`. Spellings are built letter by letter, and one is given
 * up as soon as no entry begins with it, so a large directory is never read through.
 */
function findEquivalent(tx: ReadTransaction, directory: Inode, name: string): string | undefined {
  const beginsAnEntry = (start: string) => tx.inodes.children(directory.id, start, 1)[0]?.key.startsWith(start);
  let candidates = [""];
  for (const { segment } of new Intl.Segmenter().segment(name)) {
    const spellings = spellingsOf(segment);
    const starts = spellings.length > 1 ? candidates.filter(beginsAnEntry) : candidates;
    candidates = starts.flatMap((start) => spellings.map((spelling) => start + spelling));
    if (candidates.length === 0) return undefined;
  }
  return candidates.find((candidate) => lookUp(tx, directory, candidate));
}

/** Turns one server's requested paths into stored ones. */
export class Spellings {
  readonly #tree: Subtree;
  /** By a folder's node and a name as a client spells it: how the entry that was last there was spelled. */
  readonly #vacated = new BoundedMap<string, string>(MAX_VACATED_LENGTH);

  constructor(tree: Subtree) {
    this.#tree = tree;
  }

  /** Undefined above the file systems. */
  #inodeOf(tx: ReadTransaction, { node }: Stat): Inode | undefined {
    const id = inodeOf(node);
    if (id !== undefined) return tx.inodes.get(id);
    const root = this.#tree.fs.placeOf(node);
    return root?.files.find(root.path);
  }

  #nameIn(tx: ReadTransaction, folder: Stat | undefined, name: string): string {
    const directory = folder?.directory && !isAscii(name) && this.#inodeOf(tx, folder);
    if (!directory) return name;
    const stored = lookUp(tx, directory, name)?.name ?? findEquivalent(tx, directory, name);
    if (stored === undefined) return this.#vacated.get(`${folder.node}/${name}`) ?? name;
    return areEquivalent(stored, name) ? stored : name;
  }

  /**
   * A path in which each name that does not exist is replaced by an equivalent one that does.
   *
   * @throws {Refusal} It may, if a folder on the way is missing.
   */
  asStored(tx: ReadTransaction, path: Path): Path {
    if (path.every(isAscii)) return path;
    const trail = this.#tree.trail([]);
    return path.map((name) => {
      const stored = this.#nameIn(tx, trail.stat, name);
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
