// What a stored file system handle names. Chromium keeps that as a message of its file_system_access.proto.
import type { Buffer } from "node:buffer";
import { DEFAULT_BUCKET } from "../../../buckets/mod.ts";
import { isPathStep } from "../../../files/mod.ts";
import { Message } from "../storage/protobuf.ts";

/** The field that a handle of the origin's own files has, and the fields in that. */
const SANDBOXED = 2;
const PATH = 1;
const BUCKET_ID = 2;

/** The root that a store has for the bucket with one of Chromium's ids, if it is known. */
export type RootOfBucket = (id: number) => string | undefined;

const stepsOf = (text: string, separator: RegExp) => text.split(separator).filter((step) => step !== "");

/**
 * Undefined for a file that the user picked from the disk, or one in an unknown bucket. A path is in UTF-16 if it was
 * written on Windows, which shows in whether it then ends with the handle's `name`.
 */
export function placeOfToken(token: Buffer, name: string, rootOf: RootOfBucket) {
  const handle = new Message(token);
  if (!handle.bytes(SANDBOXED)) return undefined;
  const file = handle.message(SANDBOXED);
  const bucket = file.number(BUCKET_ID);
  const root = bucket === undefined ? DEFAULT_BUCKET : rootOf(bucket);
  const onWindows = stepsOf(file.bytes(PATH)?.toString("utf16le") ?? "", /[\\/]/);
  const path = onWindows.at(-1) === name ? onWindows : stepsOf(file.text(PATH) ?? "", /\//);
  return root !== undefined && path.every(isPathStep) ? { root, path } : undefined;
}
