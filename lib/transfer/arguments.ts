// What the public functions accept, as the core's own types.
import { fileURLToPath } from "node:url";
import { Fault, quote } from "../base/mod.ts";
import type { Shelf, Volume } from "../buckets/mod.ts";
import { filesOf, type Place } from "../files/mod.ts";
import type { Site } from "../site/mod.ts";
import { isBlob, isFilesystemUrl, isUrl, literalUrl, parseUrl, readBlob, sites, slices, webError } from "../web/mod.ts";
import { CHUNK_BYTES, iterate } from "./chunks.ts";
import { RefusedLinks } from "./folder_writer.ts";
import { RefusedEntries } from "./importer.ts";
import type { Chunks } from "./item.ts";
import { assertNotStore, readLocal, statOf } from "./local_files.ts";

/** Bytes to import: the path or `file:` URL of a file, the bytes themselves, or a stream of them. */
export type ByteSource = string | URL | Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export function shelfOf(site: Site, what = "The first argument"): Shelf {
  return sites.of(site, what).shelf;
}

export function toLocalPath(path: string | URL): string {
  if (isUrl(path)) return fileURLToPath(path.href);
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw new TypeError("A local path must be a string or a file: URL");
}

/** A `filesystem:` URL of the shelf's origin, or a plain "ROOT/PATH", in which nothing is escaped. */
export function toPlace(shelf: Shelf, place: string): Place {
  if (typeof place !== "string") throw new TypeError(`A place must be a string, such as "opfs/photos"`);
  const { origin } = shelf.key;
  const escaped = () => place.toWellFormed().replace(/^\//, "").split("/").map(encodeURIComponent).join("/");
  const { root, path } = isFilesystemUrl(place)
    ? parseUrl(literalUrl(place), origin)
    : parseUrl(`filesystem:${origin}/${escaped()}`);
  if (!root) throw new Fault("bad-input", `${quote(place)} names no file system. Try "opfs".`);
  return { files: filesOf(shelf, root), path };
}

export function isByteSource(value: unknown): value is ByteSource {
  return typeof value === "string" || isUrl(value) || ArrayBuffer.isView(value) || isBlob(value) ||
    Symbol.asyncIterator in Object(value);
}

export function toChunks(volume: Volume, source: ByteSource): Chunks {
  if (!isByteSource(source)) throw new TypeError("The input must be a path, a Uint8Array, a Blob or a stream");
  if (ArrayBuffer.isView(source)) return [new Uint8Array(source.buffer, source.byteOffset, source.byteLength)];
  if (isBlob(source)) return blobChunks(source);
  if (typeof source !== "string" && !isUrl(source)) return copies(source);
  const path = toLocalPath(source);
  assertNotStore(volume, path);
  return readLocal(path, statOf(path).size);
}

/** A DOM's Blob may have no `stream()`. */
async function* blobChunks(blob: Blob): AsyncGenerator<Uint8Array, void> {
  for (const slice of slices(blob, CHUNK_BYTES)) yield await readBlob(slice);
}

/** A caller's stream may fill one buffer again and again. */
async function* copies(chunks: Chunks): AsyncGenerator<Uint8Array, void> {
  for await (const chunk of iterate(chunks)) yield new Uint8Array(chunk);
}

/** Runs the body of a public function, and gives its faults the names that the rest of the library uses. */
export async function asPublic<T>(body: () => Promise<T>): Promise<T> {
  try {
    return await body();
  } catch (error) {
    if (error instanceof RefusedEntries) error.message += "\nSet skipInvalid to import the rest.";
    if (error instanceof RefusedLinks) error.message += "\nSet trusted to make such links.";
    throw webError(error);
  }
}
