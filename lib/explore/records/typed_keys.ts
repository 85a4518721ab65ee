// Keys as people type them, and the spans of stored keys that a search for them means.
import { native, quote } from "../../base/mod.ts";
import { toKey } from "../../databases/mod.ts";
import { ALL_KEYS, keysUnder } from "../../records/mod.ts";
import type { KeySpan } from "../../store/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import { dateIn, NUMBER } from "./typed_values.ts";

const DAY_MS = 24 * 60 * 60 * 1000;
const MAX_TYPED_LENGTH = 2000;
/** In an array: quoted text, a bracket, or what lies between commas. */
const TOKEN = /"(?:[^"\\]|\\.)*"|'[^']*'|[[\]]|[^[\],\s][^[\],]*/g;

function unquoted(text: string): string | undefined {
  if (/^'.*'$/s.test(text)) return text.slice(1, -1);
  if (!/^".*"$/s.test(text)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return text.slice(1, -1);
  }
}

function simpleKeyIn(text: string): unknown {
  if (NUMBER.test(text) && !isNaN(+text)) return +text;
  const hex = /^Bytes\(((?: *[\da-f]{2})*) *\)$/i.exec(text)?.[1];
  if (hex !== undefined) return native.Buffer.from(hex.replaceAll(" ", ""), "hex");
  return dateIn(text.replace(/^Date\("?(.*?)"?\)$/, "$1")) ?? unquoted(text) ?? text;
}

/** Brackets that are still open count as closed, since a search runs while it is typed. */
function arrayIn(text: string): unknown {
  const open: unknown[][] = [[]];
  for (const token of text.match(TOKEN)!) {
    const item = token === "[" ? [] : simpleKeyIn(token.trim());
    if (token !== "]") open.at(-1)!.push(item);
    if (token === "[") open.push(item as unknown[]);
    else if (token === "]" && open.length > 1) open.pop();
  }
  return open[0].length === 1 ? open[0][0] : text;
}

/** A number, a date, bytes or an array if it looks like one, and otherwise text. Quotes make anything text. */
export function keyIn(text: string): unknown {
  if (text.length > MAX_TYPED_LENGTH) throw new HttpError(400, `Type at most ${MAX_TYPED_LENGTH} characters of a key`);
  const trimmed = text.trim();
  return trimmed.startsWith("[") ? arrayIn(trimmed) : simpleKeyIn(trimmed);
}

/** The keys that begin with some text, or with some items or bytes. */
const beginningWith = (key: unknown) => keysUnder(toKey(key).slice(0, -1));

/** A day without a time stands for all of that day. */
function spanOf(text: string): KeySpan {
  const key = keyIn(text);
  if (!(key instanceof Date) || text.includes(":")) return keysUnder(toKey(key));
  const nextDay = new Date(key.getTime() + DAY_MS);
  return { from: toKey(key), to: isNaN(nextDay.getTime()) ? keysUnder(toKey(key)).to : toKey(nextDay) };
}

/** In order. Without quotes, 42 finds that number, and also all text that begins with those digits. */
export function spansOfSearch(text: string): KeySpan[] {
  const key = keyIn(text);
  if (typeof key === "string") {
    return [unquoted(text.trim()) === undefined ? beginningWith(text.replace(/^["']/, "")) : spanOf(text)];
  }
  const hasItems = Array.isArray(key) || key instanceof Uint8Array;
  return hasItems ? [beginningWith(text), beginningWith(key)] : [spanOf(text), beginningWith(text)];
}

/** Both bounds are included, and either may be missing. */
export function spanOfRange(lower: string | null, upper: string | null): KeySpan {
  const span = { from: lower ? spanOf(lower).from : ALL_KEYS.from, to: upper ? spanOf(upper).to : ALL_KEYS.to };
  if (span.from < span.to) return span;
  throw new HttpError(400, `${quote(lower!)} comes after ${quote(upper!)}. Numbers come first, then dates, then text.`);
}
