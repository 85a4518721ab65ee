// The origins and URLs on a command line.
import { Fault, quote } from "../base/mod.ts";
import { Shelf, storageKey, type Volume } from "../buckets/mod.ts";
import { filesOf, type Path, type Place } from "../files/mod.ts";
import type { StorageKey } from "../store/mod.ts";
import { formatUrl, isFilesystemUrl, literalUrl, parseUrl } from "../web/mod.ts";
import { type Flags, type Option, UsageError } from "./command.ts";
import { warn } from "./output.ts";

/** What a URL on the command line names: an origin, or a path in one of its file systems. */
export interface Address {
  key: StorageKey;
  root: string | undefined;
  path: Path;
}

/** An address with a root. */
export type PathAddress = Address & { root: string };

export const PARTITION: Record<string, Option> = {
  "top-level-site": { value: "SITE", help: "Use the partition that the origin has when SITE embeds it" },
};

/** Runs a parser of arguments, whose faults are mistakes in the command line. */
function parseArgument<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof Fault ? new UsageError(error.message) : error;
  }
}

export function keyOf(origin: string, flags: Flags): StorageKey {
  return parseArgument(() => storageKey(origin, flags.get("top-level-site")));
}

export const ONE_ORIGIN: Record<string, Option> = {
  "origin": { value: "URL", help: "Show only this origin, with its roots at the top" },
  "top-level-site": { value: "URL", help: "With --origin: show its partition under this site" },
};

/** The origin that those options name, if any. */
export function onlyOrigin(flags: Flags): StorageKey | undefined {
  const origin = flags.get("origin");
  if (origin === undefined && flags.has("top-level-site")) throw new UsageError("--top-level-site needs --origin");
  return origin === undefined ? undefined : keyOf(origin, flags);
}

/** Whether an argument names something in the store. A scheme of one letter is a drive of Windows. */
export function isAddress(text: string): boolean {
  return isFilesystemUrl(text) || /^[a-z][a-z0-9+.-]+:\/\//i.test(text);
}

/** A `filesystem:` URL, in which that prefix may be left out. */
export function parseAddress(text: string, flags: Flags): Address {
  const isBare = /^[a-z][a-z0-9+.-]*:\/\//i.test(text);
  if (!isBare && !isFilesystemUrl(text)) {
    throw new UsageError(
      `${quote(text)} is not a URL of the form filesystem:ORIGIN/ROOT/PATH, or an origin such as https://example.com`,
    );
  }
  const { origin, root, path } = parseArgument(() => parseUrl(literalUrl(isBare ? `filesystem:${text}` : text)));
  return { key: keyOf(origin, flags), root, path };
}

export function parsePathAddress(text: string, flags: Flags): PathAddress {
  const { key, root, path } = parseAddress(text, flags);
  if (root) return { key, root, path };
  throw new UsageError(`${quote(text)} needs a root: add /temporary, /persistent, /opfs or /buckets/NAME`);
}

export function parseOriginAddress(text: string, flags: Flags): StorageKey {
  const { key, root } = parseAddress(text, flags);
  if (root) throw new UsageError(`This takes an origin alone, such as ${key.origin}, not ${quote(text)}`);
  return key;
}

/** @throws {UsageError} If a partition is asked for with no origin. */
export function assertNoPartition(flags: Flags): undefined {
  if (flags.has("top-level-site")) throw new UsageError("--top-level-site needs an ORIGIN");
}

/** `ls`, `du`, `quota` and `export` accept a partition with no origin, and scripts may rely on that. */
function warnOfPartition(flags: Flags): undefined {
  if (flags.has("top-level-site")) warn("--top-level-site is ignored without an ORIGIN: this covers the whole store");
}

/** For an operand of those commands that may be left out to mean the whole store. */
export function optionalAddress(text: string | undefined, flags: Flags): Address | undefined {
  return text ? parseAddress(text, flags) : warnOfPartition(flags);
}

/** The same for an origin alone. */
export function optionalOrigin(text: string | undefined, flags: Flags): StorageKey | undefined {
  return text ? parseOriginAddress(text, flags) : warnOfPartition(flags);
}

export function placeOf(volume: Volume, { key, root, path }: PathAddress): Place {
  return { files: filesOf(new Shelf(volume, key), root), path };
}

export function urlOf({ files, path }: Place): string {
  return formatUrl(files.key.origin, files.root, path);
}

/** Text about an origin or a URL, with the partition that it is in. */
export function inPartition(text: string, { partition }: StorageKey): string {
  return partition ? `${text} (under ${partition})` : text;
}

/** An origin and its partition, as `--json` prints them. */
export function keyFields({ origin, partition }: StorageKey): { origin: string; topLevelSite: string | null } {
  return { origin, topLevelSite: partition || null };
}

/** @throws {Fault} If the store has never heard of the origin, which is most often a slip of the keyboard. */
export function knownShelf(volume: Volume, key: StorageKey): Shelf {
  const shelf = new Shelf(volume, key);
  if (shelf.record()) return shelf;
  throw new Fault("not-found", `The store has nothing for ${inPartition(key.origin, key)}`);
}

/** The shelf that an address is in or, with none, every shelf. */
export function shelvesOf(volume: Volume, address: Address | undefined): Shelf[] {
  return address ? [knownShelf(volume, address.key)] : Shelf.all(volume);
}

/** The place on a shelf that an address names or, if it names no root, all the shelf's roots. */
export function placesIn(shelf: Shelf, address: Address | undefined): Place[] {
  if (address?.root) return [{ files: filesOf(shelf, address.root), path: address.path }];
  return shelf.roots().map((root) => ({ files: filesOf(shelf, root), path: [] }));
}

/** The place that an address names; or the roots of the origin that it names; or, with none, every root. */
export function placesOf(volume: Volume, address: Address | undefined): Place[] {
  return shelvesOf(volume, address).flatMap((shelf) => placesIn(shelf, address));
}
