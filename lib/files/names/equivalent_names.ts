// Finds an entry whose name differs from a given one only in how its accents are composed.
import type { ReadTransaction } from "../../buckets/mod.ts";
import type { Inode } from "../../store/mod.ts";
import { lookUp } from "../tree.ts";

/** No language puts more accents than this on a letter. */
const MAX_ACCENTS = 4;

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
function search(tx: ReadTransaction, directory: Inode, name: string): string | undefined {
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

/** How a directory spells a name, accents aside; undefined if it has no such entry. An exact match comes first. */
export function storedSpelling(tx: ReadTransaction, directory: Inode, name: string): string | undefined {
  const stored = lookUp(tx, directory, name)?.name ?? search(tx, directory, name);
  // A portable name may have been found in another case.
  return stored === undefined || areEquivalent(stored, name) ? stored : name;
}
