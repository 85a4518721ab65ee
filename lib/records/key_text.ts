// Any string as text that SQLite keeps, and that sorts as the string does.
//
// Most characters stand for themselves. The three lowest and those from U+D7FE on, which include the surrogates, become
// two: an escape, and their distance from it. That leaves U+0001 to end a part of a key, and U+D7FF to lie above all.

import type { KeySpan } from "../store/mod.ts";

/** Ends one part of a key. It sorts before any character of a longer part. */
export const END = "\x01";
/** Sorts after every key, and so `key + ABOVE` after every key that begins with `key`. */
export const ABOVE = "\ud7ff";
export const ALL_KEYS: KeySpan = { from: "", to: ABOVE };

const LOW_ESCAPE = "\x02";
const HIGH_ESCAPE = "\ud7fe";
const FIRST_PLAIN = 3;

export function escapeText(text: string): string {
  // deno-lint-ignore no-control-regex
  return text.replace(/[\x00-\x02\ud7fe-\uffff]/g, (unit) => {
    const isLow = unit <= LOW_ESCAPE;
    const distance = unit.charCodeAt(0) - (isLow ? 0 : HIGH_ESCAPE.charCodeAt(0));
    return (isLow ? LOW_ESCAPE : HIGH_ESCAPE) + String.fromCharCode(FIRST_PLAIN + distance);
  });
}

export function unescapeText(text: string): string {
  // deno-lint-ignore no-control-regex
  return text.replace(/[\x02\ud7fe][^]/g, (pair) => {
    const base = pair[0] === LOW_ESCAPE ? 0 : HIGH_ESCAPE.charCodeAt(0);
    return String.fromCharCode(base + pair.charCodeAt(1) - FIRST_PLAIN);
  });
}

/** The keys that begin with `prefix`. */
export function keysUnder(prefix: string): KeySpan {
  return { from: prefix, to: prefix + ABOVE };
}

export function isInSpan(key: string, { from, to }: KeySpan): boolean {
  return key >= from && key < to;
}

/** What is left of a span after a key, in the direction of a scan. */
export function spanAfter({ from, to }: KeySpan, key: string, backwards: boolean): KeySpan {
  return backwards ? { from, to: key } : { from: key + END, to };
}
