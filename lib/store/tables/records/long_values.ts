// Values that are too long for their rows.
//
// SQLite keeps a row of up to 2 kB in its page. The rest of a longer one gets a page of 8 KiB to itself, so a value of
// 2,500 bytes would take 9,200. A longer value therefore lies in the record's content, behind its long part, and the
// row has only its length: positive for bytes, and negative for text in UTF-8.

import { native } from "../../../base/mod.ts";
import type { Contents } from "../files/contents.ts";
import { CHUNK_SIZE } from "../files/extents.ts";
import type { Ids } from "../ids.ts";
import type { RecordBody, RowBody } from "./record_rows.ts";

/** The most bytes of key and value in a row. Longer rows would leave too much of their pages empty. */
const MAX_ROW_BYTES = 1100;
/** A value up to this length stays in its row whatever its key, since moving it would save nothing. */
const SHORT_VALUE_BYTES = 128;
/** A chunk of 4,100 bytes would leave half its page empty. So a content below a page's size is cut, four to a page. */
const SHORT_CONTENT_BYTES = 8192;
const SHORT_CHUNK_BYTES = 2000;

/** What the library notes for itself costs no quota. It has to fit on a full disk too, so it never takes a content. */
export function isNote({ cost, value }: RecordBody): boolean {
  return cost === 0 && value !== null;
}

function fitsInRow(key: string, value: RecordBody["value"]): boolean {
  if (value === null) return true;
  const room = Math.max(SHORT_VALUE_BYTES, MAX_ROW_BYTES - key.length);
  if (typeof value !== "string" || 3 * value.length <= room) return value.length <= room;
  return native.Buffer.byteLength(value) <= room;
}

/** The row for a record. What it has no room for is written into a content. */
export function toRow(key: string, body: RecordBody, contents: Contents, ids: Ids): RowBody {
  const { value, cost, size, attachment } = body;
  const fits = body.staysInRow || isNote(body) || fitsInRow(key, value);
  if (fits && !attachment?.length) return body;
  const moved = fits ? undefined : typeof value === "string" ? native.Buffer.from(value) : value!;
  const content = body.content || ids.next();
  const chunkSize = size + (moved?.length ?? 0) < SHORT_CONTENT_BYTES ? SHORT_CHUNK_BYTES : CHUNK_SIZE;
  if (attachment) contents.write(content, 0, 0, attachment, chunkSize);
  if (!moved) return { value, cost, content, size };
  contents.write(content, size, size, moved, chunkSize);
  return { value: typeof value === "string" ? -moved.length : moved.length, cost, content, size };
}

/** The value whose place a row gives. */
export function movedValue({ content, size }: RowBody, length: number, contents: Contents): Uint8Array | string {
  const bytes = new Uint8Array(Math.abs(length));
  contents.read(content, size, bytes);
  return length < 0 ? native.Buffer.from(bytes.buffer).toString() : bytes;
}
