// What the web APIs share: Web IDL, errors, events, Blobs and URLs.
export { isRuntimeBlob, peekBytes, readBlob, readBlobSync, slices } from "./blobs/blob_bytes.ts";
export { asText } from "./blobs/blob_formats.ts";
export { PortableFileReader } from "./blobs/file_reader.ts";
export { FileReaderSync } from "./blobs/file_reader_sync.ts";
export { type FileRange, rangeOfFile, streamRange } from "./blobs/file_stream.ts";
export { heldBlob, lazyBlob, type MakeBlob } from "./blobs/lazy_blob.ts";
export { typeOfName } from "./blobs/mime.ts";
export { MAX_HELD_BYTES, snapshotFile } from "./blobs/stored_file.ts";
export { draftBlob, type OnProgress, writeBlob } from "./blobs/write_blob.ts";
export { type Consent, type Context, sites, stores } from "./context.ts";
export { callAsync, callSync, errorName, type ErrorNames, type Owner, runAsync, tryNow, webError } from "./errors.ts";
export { defineNodeHandlers, defineNodeTarget, Dispatch, EventNode, targetMethods } from "./events/event_node.ts";
export {
  defineEventHandlers,
  type EventFlags,
  type EventHandler,
  fireAtOnce,
  fireProgress,
  PortableProgressEvent,
} from "./events/events.ts";
export { PathEvent } from "./events/path_event.ts";
export { type Firing, reportUncaught, type Task, type TaskQueue } from "./events/tasks.ts";
export { formatUrl, isFilesystemUrl, literalUrl, parseUrl } from "./filesystem_url.ts";
export { GlobalPatch } from "./globals.ts";
export {
  isBlob,
  isUrl,
  tagOf,
  toBlob,
  toBytes,
  toDictionary,
  toEnum,
  toInteger,
  toSize,
  toStrings,
  toUsvString,
} from "./idl/idl.ts";
export { defineInterface, isOwnInterface, requireArguments, resumable } from "./idl/interface.ts";
export { Internals } from "./idl/internals.ts";
export { quotaErrorClass } from "./quota_error.ts";
export { ownRealm, Realm, type RealmKind } from "./realm.ts";
export { withoutFragment } from "./urls.ts";
