// Serving the bytes that a record keeps in its long part: a Blob's, or a cached response's.
import type { IncomingMessage } from "node:http";
import { respondWithRange } from "../api/url/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { type LooseRecord, readLongPart } from "../records/mod.ts";

/** The types that the page's previews load by URL. A stored type may be anything, such as that of a script. */
const MEDIA_TYPE = /^(image|audio|video)\/[\w.+-]{1,100}(?=$|[;\s])/i;

export interface LongPart {
  record: LooseRecord;
  /** The media type, as stored. */
  type: string;
  /** Which of its bytes, if not all. */
  start?: number;
  size?: number;
}

/** Answers as for a stored file, with ranges. It writes nothing, so the body breaks off if the record is replaced. */
export function serveLongPart(volume: Volume, part: LongPart, request: IncomingMessage): Promise<Response> {
  const { record, type, start = 0, size = record.size - start } = part;
  function read(at: number, into: Uint8Array): void {
    if (into.length > 0) readLongPart(volume, record.content, at, into);
  }
  const headers = new Headers({
    "accept-ranges": "bytes",
    "content-type": MEDIA_TYPE.exec(type)?.[0].toLowerCase() ?? "application/octet-stream",
    // A stored page that a browser showed would have the secret in its address.
    "content-disposition": "attachment",
  });
  const whole = { name: "body", read, start, end: start + size };
  return respondWithRange(whole, request.headers.range ?? null, headers, { method: request.method! });
}
