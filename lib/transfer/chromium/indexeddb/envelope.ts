// What Blink puts around V8's bytes: a header, and for a large value Snappy, a Blob that holds it, or both.
import { Buffer } from "node:buffer";
import { Reader } from "../bytes.ts";
import { unsnappy } from "../snappy.ts";
import type { Attachments } from "./attachments.ts";
import { BlinkObjects } from "./blink_objects.ts";
import type { RootOfBucket } from "./handles.ts";
import { readV8Value, VERSION_TAG } from "./v8_values.ts";

/** A wrapper passes for a header of this version, and has its kind where V8's header would begin. */
const WRAPPER_VERSION = 17;
const Wrapper = { BLOB: 1, SNAPPY: 2 };
/** Before this version, Blink had no header of its own. */
const FIRST_OWN_HEADER = 16;
/** A tag, and the offset and size of a list of the interfaces that the value needs. */
const TRAILER_TAG = 0xfe;
const TRAILER_POINTER = 13;

export interface StoredValue {
  bytes: Buffer;
  attachments: Attachments;
}

/** What follows the mark of a wrapper, if the bytes begin with that. */
function insideOf(bytes: Buffer, wrapper: number): Buffer | undefined {
  const isWrapped = bytes[0] === VERSION_TAG && bytes[1] === WRAPPER_VERSION && bytes[2] === wrapper;
  return isWrapped ? bytes.subarray(3) : undefined;
}

function readWrappingBlob(pointer: Reader, { blobs }: Attachments): Buffer {
  const size = pointer.varint();
  const blob = blobs[pointer.varint()];
  if (blob?.size !== size) throw new Error("the Blob that holds its value is missing");
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  for (const chunk of blob.body()) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return bytes.subarray(0, filled);
}

function withoutHeader(bytes: Buffer): Buffer {
  const reader = new Reader(bytes);
  if (reader.byte() !== VERSION_TAG || reader.varint() < FIRST_OWN_HEADER) return bytes;
  if (reader.peek() === TRAILER_TAG) reader.take(TRAILER_POINTER);
  return reader.take(reader.left);
}

/**
 * The value, with a `Host` for each Blob, File, CryptoKey and handle.
 *
 * @throws {Error} If it is malformed, or has something in it that a store cannot hold.
 */
export function decodeValue({ bytes, attachments }: StoredValue, rootOf: RootOfBucket): unknown {
  const pointer = insideOf(bytes, Wrapper.BLOB);
  if (pointer) bytes = readWrappingBlob(new Reader(pointer), attachments);
  const packed = insideOf(bytes, Wrapper.SNAPPY);
  if (packed) bytes = unsnappy(packed);
  const objects = new BlinkObjects(attachments, rootOf);
  return readV8Value(withoutHeader(bytes), (reader) => objects.read(reader));
}
