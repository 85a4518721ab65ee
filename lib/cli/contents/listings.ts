// What the commands that show databases, caches and stored values have in common.
import { Fault, printable, quote } from "../../base/mod.ts";
import { type Bucket, DEFAULT_BUCKET, type Volume } from "../../buckets/mod.ts";
import type { Chunks } from "../../transfer/mod.ts";
import {
  type Address,
  assertNoPartition,
  inPartition,
  keyFields,
  knownShelf,
  parseAddress,
  shelvesOf,
} from "../address.ts";
import { type Flags, type Option, UsageError } from "../command.ts";
import { jsonArrayLines, print, printLines, printWithBytes, toJson } from "../output.ts";

export const LIMIT: Record<string, Option> = { limit: { value: "COUNT", help: "Show no more than this many" } };

/** An origin, or one of its buckets. */
export function parseBucketAddress(text: string, flags: Flags): Address {
  const address = parseAddress(text, flags);
  if (address.path.length === 0) return address;
  throw new UsageError(`This takes an origin, or ORIGIN/buckets/NAME, not ${quote(text)}`);
}

/** The bucket that an address names. An origin stands for its default one. */
export function namedBucket(volume: Volume, { key, root }: Address): Bucket {
  const bucket = knownShelf(volume, key).bucket(root ?? DEFAULT_BUCKET);
  if (!root || bucket.record()) return bucket;
  throw new Fault("not-found", `${inPartition(key.origin, key)} has no ${quote(root)}`);
}

/** The bucket that a URL names; or all of an origin's; or, with none, all of the store's. */
export function bucketsAt(volume: Volume, url: string | undefined, flags: Flags): Bucket[] {
  const address = url ? parseBucketAddress(url, flags) : assertNoPartition(flags);
  if (address?.root) return [namedBucket(volume, address)];
  return shelvesOf(volume, address).flatMap((shelf) => shelf.roots().map((root) => shelf.bucket(root)));
}

/** Where something is, for JSON. */
export function homeOf({ key, name }: Bucket): object {
  return { ...keyFields(key), root: name };
}

/** The same for people. */
export function homeText({ key, name }: Bucket): string {
  return inPartition(name === DEFAULT_BUCKET ? key.origin : `${key.origin}/${name}`, key);
}

/** The argument of an option that takes a whole number. */
export function wholeNumber(flags: Flags, name: string): number | undefined {
  const text = flags.get(name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw new UsageError(`--${name} takes a whole number, not ${quote(text)}`);
}

/** How an item of a listing is shown. */
interface Forms<T> {
  text(item: T): string[];
  /** By default, the item itself. */
  json?(item: T): string;
}

function* firstOf<T>(items: Iterable<T>, limit: number, show: (item: T) => string[]): Generator<string, void> {
  if (limit === 0) return;
  for (const item of items) {
    yield* show(item);
    if (--limit === 0) return;
  }
}

/** Prints items as they are read, up to `--limit`. Stored text is escaped wherever the output goes. */
export function printListing<T>(items: Iterable<T>, flags: Flags, { text, json = toJson }: Forms<T>): Promise<void> {
  const limit = wholeNumber(flags, "limit") ?? Infinity;
  if (flags.has("json")) return printLines(jsonArrayLines(firstOf(items, limit, (item) => [json(item)])));
  return printLines(firstOf(items, limit, (item) => text(item).map(printable)));
}

/** Prints a Blob or a body: as it is for a program, with its control characters escaped on a terminal, or as JSON. */
export async function printBytes(size: number, chunks: Chunks, flags: Flags): Promise<void> {
  if (flags.has("json")) return await printWithBytes({ size }, chunks);
  const decoder = new TextDecoder();
  const escaped = (text: string) => text.replace(/[^\t\n]+/g, printable);
  for await (const chunk of chunks) {
    await print(process.stdout.isTTY ? escaped(decoder.decode(chunk, { stream: true })) : chunk);
  }
  await print(decoder.decode());
}
