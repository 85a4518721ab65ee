// What the web APIs share: Web IDL, errors, events, Blobs and URLs.
export { domBlobBytes, readBlob, readBlobSync, slices } from "./blob_bytes.ts";
export { asText } from "./blob_formats.ts";
export { type Consent, type Context, sites, stores } from "./context.ts";
export {
  callAsync,
  callSync,
  errorName,
  type ErrorNames,
  type Owner,
  reportUncaught,
  runAsync,
  webError,
} from "./errors.ts";
export { defineNodeHandlers, defineNodeTarget, type Dispatched, EventNode } from "./event_node.ts";
export {
  defineEventHandlers,
  type EventHandler,
  fireAsTasks,
  fireAtOnce,
  fireProgress,
  type Firing,
  PortableProgressEvent,
} from "./events.ts";
export { PortableFileReader } from "./file_reader.ts";
export { FileReaderSync } from "./file_reader_sync.ts";
export { rangeOfFile, streamRange } from "./file_stream.ts";
export { formatUrl, isFilesystemUrl, literalUrl, parseUrl } from "./filesystem_url.ts";
export { GlobalPatch } from "./globals.ts";
export { isBlob, tagOf, toBlob, toBytes, toDictionary, toEnum, toInteger, toSize, toUsvString } from "./idl.ts";
export { defineInterface, requireArguments, resumable } from "./interface.ts";
export { Internals } from "./internals.ts";
export { heldBlob, lazyBlob, type MakeBlob } from "./lazy_blob.ts";
export { typeOfName } from "./mime.ts";
export type { EventFlags } from "./events.ts";
export { PathEvent } from "./path_event.ts";
export { MAX_HELD_BYTES, snapshotFile } from "./stored_file.ts";
export { atEndOfTask, inTask, queueTask } from "./tasks.ts";
export { dataCloneError, defineOwn } from "./value_format.ts";
export { deserialize } from "./value_reader.ts";
export { serialize, type Serialized } from "./value_writer.ts";
export { draftBlob, type OnProgress, writeBlob } from "./write_blob.ts";
