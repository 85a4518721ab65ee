// What the web APIs share: Web IDL, errors, events, Blobs and URLs.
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
export { streamRange } from "./file_stream.ts";
export { formatUrl, isFilesystemUrl, literalUrl, parseUrl } from "./filesystem_url.ts";
export { GlobalPatch } from "./globals.ts";
export { isBlob, toBlob, toBytes, toDictionary, toEnum, toInteger, toSize, toUsvString } from "./idl.ts";
export { defineInterface, requireArguments, resumable } from "./interface.ts";
export { Internals } from "./internals.ts";
export { typeOfName } from "./mime.ts";
export { snapshotFile } from "./stored_file.ts";
export { draftBlob, type OnProgress, writeBlob } from "./write_blob.ts";
