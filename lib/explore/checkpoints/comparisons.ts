// The two sides of a change as texts, which the page compares.
import { DEFAULT_BUCKET, type Shelf } from "../../buckets/mod.ts";
import {
  type CheckpointChange,
  type EntrySide,
  MAX_TEXT_BYTES,
  readRecordChanges,
  type RecordChange,
  textOfSide,
} from "../../checkpoints/mod.ts";
import { decodeKey, INDEXED_DB, ownLengthOf } from "../../databases/mod.ts";
import {
  type CacheEntry,
  type LooseRecord,
  RecordBottle,
  requestText,
  sharedValueOf,
  unescapeText,
} from "../../records/mod.ts";
import { storedValue, toTypedText, unpackValue } from "../../transfer/mod.ts";
import { shorten } from "../ids.ts";
import type { ChangeDetails, Comparison } from "./answers.ts";

const COMPARISONS_IN_PART = 50;
const MAX_INDENT = 20;

/** What stands for one side. It is not `isWhole` if it only describes some bytes. */
interface Text {
  text: string;
  isWhole: boolean;
}

const whole = (text: string): Text => ({ text, isWhole: true });

/** JSON, or typed text, with a line for each item and property. */
function indented(text: string): string {
  let depth = 0;
  const newLine = () => `\n${"  ".repeat(Math.min(depth, MAX_INDENT))}`;
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\[\]|\{\}|[[\]{},:]/g, (token) => {
    if (token.length > 1) return token;
    if (token === ":") return ": ";
    if ("[{".includes(token)) depth++;
    if (!"]}".includes(token)) return token + newLine();
    depth--;
    return newLine() + token;
  });
}

function compare(title: string | undefined, [before, after]: (Text | undefined)[]): Comparison {
  const isWhole = before?.isWhole !== false && after?.isWhole !== false;
  const note = isWhole ? undefined : "Only text of up to 1 MiB is compared.";
  return { title: title && shorten(title), before: before?.text, after: after?.text, note };
}

function textOfBytes(side: Pick<EntrySide, "size" | "read">): Text {
  const text = textOfSide(side);
  return text === undefined ? { text: `(${side.size} bytes)`, isWhole: false } : whole(text);
}

export function compareFiles(sides: (EntrySide | undefined)[]): Comparison[] {
  const texts = sides.map((side) => side && side.kind !== "directory" ? textOfBytes(side) : undefined);
  return texts.some(Boolean) ? [compare(undefined, texts)] : [];
}

function textOfValue(bottle: RecordBottle, record: LooseRecord): Text {
  const length = ownLengthOf(record);
  if (length > MAX_TEXT_BYTES) return { text: `(${length} bytes)`, isWhole: false };
  const value = storedValue(bottle, record);
  return { text: indented(toTypedText(unpackValue(value), value.hosts)), isWhole: value.hosts.length === 0 };
}

function textOfResponse(bottle: RecordBottle, record: LooseRecord): Text {
  const { response }: CacheEntry = JSON.parse(record.value as string);
  const { text, isWhole } = textOfBytes({
    size: record.size,
    *read() {
      const bytes = new Uint8Array(record.size);
      bottle.read(record, 0, bytes);
      yield bytes;
    },
  });
  const headers = response.headers.map(([name, value]) => `${name}: ${value}`);
  return { text: [`${response.status} ${response.statusText}`, ...headers, "", text].join("\n"), isWhole };
}

function compareRecords(bottle: RecordBottle, kind: CheckpointChange["kind"], change: RecordChange): Comparison {
  if ("settings" in change) {
    const title = kind === "bucket" ? "Policies" : "Schema";
    return compare(title, change.settings.map((json) => json === undefined ? undefined : whole(indented(json))));
  }
  const { key, value } = change.records.find(Boolean)!;
  const sides = (textOf: (record: LooseRecord) => Text) => change.records.map((record) => record && textOf(record));
  switch (kind) {
    case "database":
      return compare(`${change.store}: ${toTypedText(decodeKey(key))}`, sides((it) => textOfValue(bottle, it)));
    case "cache":
      return compare(requestText(JSON.parse(value as string)), sides((it) => textOfResponse(bottle, it)));
    case "sharedStorage":
      return compare(undefined, sides((it) => whole(sharedValueOf(it))));
    case "serviceWorker":
      return compare(undefined, sides((it) => whole(indented(it.value as string))));
    default:
      return compare(undefined, sides((it) => whole(unescapeText(it.value as string))));
  }
}

/** Some of the records that differ, from a position on. */
export function compareSomeRecords(
  shelf: Shelf,
  checkpoint: string,
  change: CheckpointChange,
  from: number,
): Omit<ChangeDetails, "change"> {
  // Any bottle reads the long part of any record, and this one's bucket is never missing.
  const bottle = RecordBottle.find(shelf.bucket(DEFAULT_BUCKET), INDEXED_DB);
  return readRecordChanges(shelf, checkpoint, change, (changes) => {
    const comparisons: Comparison[] = [];
    let position = 0;
    let length = 0;
    for (const recordChange of changes) {
      if (comparisons.length === COMPARISONS_IN_PART || length > MAX_TEXT_BYTES) return { comparisons, next: position };
      if (position++ < from) continue;
      const comparison = compareRecords(bottle, change.kind, recordChange);
      length += (comparison.before?.length ?? 0) + (comparison.after?.length ?? 0);
      comparisons.push(comparison);
    }
    return { comparisons };
  });
}
