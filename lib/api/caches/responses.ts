// Responses on their way into and out of a cache.

import { noteGarbage, quote } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import {
  type CachePut,
  type CacheRecord,
  findAndUse,
  type KeepPart,
  type RecordBatch,
  type RecordBottle,
} from "../../records/mod.ts";
import { callAsync, type Realm, streamRange, tagOf } from "../../web/mod.ts";
import { agreesOnVary, varyNames } from "./matching.ts";
import type { PlaceInLine } from "./put_line.ts";
import { headOf, withOrigin } from "./with_origin.ts";

/**
 * A body up to this size is stored with its entry, in one transaction. A longer one is staged in pieces of this size.
 */
const PIECE_BYTES = 1024 * 1024;

/** @throws {TypeError} Unless a cache can have an entry for the request. */
export function assertCacheable({ url, method }: Request): void {
  if (!/^https?:/.test(url)) throw new TypeError(`Only HTTP and HTTPS requests can be cached, not ${quote(url)}`);
  if (method !== "GET") throw new TypeError(`Only GET requests can be cached, not ${method}`);
}

/** @throws {TypeError} Unless a cache can keep the response. */
function assertStorable(response: Response): void {
  if (typeof response?.arrayBuffer !== "function" || !("status" in response)) {
    throw new TypeError("A Response is needed");
  }
  if (response.status === 206) throw new TypeError("A partial response cannot be cached");
  if (varyNames(response.headers.get("vary")).includes("*")) {
    throw new TypeError("A response with Vary: * cannot be cached");
  }
  if (response.bodyUsed || response.body?.locked) throw new TypeError("The response's body has been used");
}

/** A page never sees these headers: https://fetch.spec.whatwg.org/#forbidden-response-header-name */
function withoutCookies(headers: Iterable<[string, string]>): [string, string][] {
  return [...headers].filter(([name]) => !/^set-cookie2?$/i.test(name));
}

function joined(pieces: Uint8Array[], length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

async function takeBody(
  batch: RecordBatch,
  place: PlaceInLine,
  body: ReadableStream<Uint8Array>,
  url: string,
): Promise<CachePut["body"]> {
  const reader = body.getReader();
  let staged: { content: number; size: number } | undefined;
  let pieces: Uint8Array[] = [];
  let length = 0;
  const stage = async () => {
    const bytes = pieces.length === 1 ? pieces[0] : joined(pieces, length);
    for (let at = 0; at < length; at += 4 * PIECE_BYTES) {
      staged = await callAsync(batch.bottle, () => batch.append(staged, bytes.subarray(at, at + 4 * PIECE_BYTES), url));
    }
    noteGarbage(length);
    pieces = [];
    length = 0;
  };
  try {
    for (let next = await place.read(reader); !next.done; next = await place.read(reader)) {
      if (tagOf(next.value) !== "Uint8Array") throw new TypeError("A body's chunks must be Uint8Arrays");
      // Copied, because the source may fill the same buffer again for its next chunk.
      pieces.push(new Uint8Array(next.value));
      length += next.value.length;
      if (length >= PIECE_BYTES) await stage();
    }
    if (!staged) return joined(pieces, length);
    await stage();
    return staged;
  } catch (error) {
    reader.cancel(error).catch(() => {});
    throw error;
  }
}

/** Reads a response into an entry. It takes the body at once, and stages a long one in `batch`. */
export async function takeResponse(
  batch: RecordBatch,
  place: PlaceInLine,
  request: Request,
  response: Response,
): Promise<CachePut> {
  assertStorable(response);
  const { url, type, redirected, body } = response;
  const head = headOf(response);
  const { status, statusText } = head;
  const headers = withoutCookies(head.headers);
  const entry = {
    url: request.url,
    requestHeaders: [...request.headers],
    response: { status, statusText, headers, url, type, redirected, hasBody: body !== null },
  };
  return {
    entry,
    body: body ? await takeBody(batch, place, body, request.url) : undefined,
    replaces: (old) => agreesOnVary(request, old),
  };
}

/** Reads the responses that `addAll` has fetched into entries, one after the other. */
export async function takeFetched(
  batch: RecordBatch,
  place: PlaceInLine,
  requests: readonly Request[],
  responses: readonly Response[],
): Promise<CachePut[]> {
  const puts: CachePut[] = [];
  const putsByUrl = new Map<string, CachePut[]>();
  for (const [index, request] of requests.entries()) {
    const response = responses[index];
    if (!response.ok) throw new TypeError(`${quote(request.url)} answered with the status ${response.status}`);
    const put = await takeResponse(batch, place, request, response);
    const [url] = request.url.split("#");
    const earlier = putsByUrl.get(url) ?? [];
    if (earlier.some((other) => put.replaces(other.entry) || other.replaces(put.entry))) {
      throw new DOMException(`${quote(request.url)} is there twice`, "InvalidStateError");
    }
    putsByUrl.set(url, [...earlier, put]);
    puts.push(put);
  }
  return puts;
}

/** Ends a download that no one will read, which would keep its connection open. One that is being read is left alone. */
export function cancelBody(fetched: Promise<Response>): void {
  fetched.then((response) => response.body?.cancel()).catch(() => {});
}

/** A new response for an entry, as part of a step. Its body stays readable whatever happens to the entry. */
function responseOf(
  { classes }: Realm,
  bottle: RecordBottle,
  { entry: { response }, record }: CacheRecord,
  keep?: KeepPart,
): Response {
  if (response.status === 0) return classes.Response.error();
  // Only an import brings an opaque response. Its body is kept, but no page may read it.
  if (response.type === "opaque") return withOrigin(new classes.Response(null, response), response);
  let body: BodyInit | null = null;
  if (keep && record.size > PIECE_BYTES) {
    body = streamRange({ name: response.url, read: keep(bottle, record), start: 0, end: record.size });
  } else if (response.hasBody) {
    const bytes = new Uint8Array(record.size);
    bottle.read(record, 0, bytes);
    body = bytes;
  }
  // Release 0.1 stored cookies with its entries.
  const made = new classes.Response(body, { ...response, headers: withoutCookies(response.headers) });
  return response.type === "default" ? made : withOrigin(made, response);
}

/** The responses for the entries that `find` gives, all of one moment. It is one step. */
export function responsesOf(realm: Realm, volume: Volume, find: () => [RecordBottle, CacheRecord][]): Response[] {
  const isLong = ([, { record }]: [RecordBottle, CacheRecord]) => record.size > PIECE_BYTES;
  const respond = (found: [RecordBottle, CacheRecord][], keep?: KeepPart) =>
    found.map((match) => responseOf(realm, ...match, keep));
  return findAndUse(volume, find, (found) => found.some(isLong), respond);
}
