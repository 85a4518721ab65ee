// A warning for a misspelt option. It is no error, since a program that passes one has always run.
import { quote } from "../base/mod.ts";

/** The warnings that this thread has printed. */
const printed = new Set<string>();

/** How many letters must be added, dropped or replaced to make one word of the other: 1 for "qota" and "quota". */
function editDistance(from: string, to: string): number {
  // `row[n]` is the distance between the part of `from` seen so far and the first n letters of `to`.
  let row = Array.from({ length: to.length + 1 }, (_, n) => n);
  for (const letter of from) {
    const next = [row[0] + 1];
    for (let n = 0; n < to.length; n++) {
      const byReplacing = row[n] + (letter === to[n] ? 0 : 1);
      next.push(Math.min(byReplacing, row[n + 1] + 1, next[n] + 1));
    }
    row = next;
  }
  return row[to.length];
}

/** From 0 for names that differ only in case, to 1. By this measure "persistent" is nearest to "allowPersistent". */
function unlikeness(a: string, b: string): number {
  return editDistance(a.toLowerCase(), b.toLowerCase()) / Math.max(a.length, b.length);
}

/** Warns once of each key of `options` that is not `known`. `owner` is what takes them, such as "openStore()". */
export function warnOfUnknownOptions(
  options: object | null | undefined,
  known: readonly string[],
  owner: string,
): void {
  for (const name of Object.keys(options ?? {})) {
    if (known.includes(name)) continue;
    const [nearest] = [...known].sort((a, b) => unlikeness(name, a) - unlikeness(name, b));
    const hint = nearest === undefined ? "" : ` Did you mean ${quote(nearest)}?`;
    const warning = `originfs: ${owner} has no option ${quote(name)}, and ignores it.${hint}`;
    if (!printed.has(warning)) console.warn(warning);
    printed.add(warning);
  }
}
