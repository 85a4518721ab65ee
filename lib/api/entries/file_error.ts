// The errors of the Entries API.
import { Fault } from "../../base/mod.ts";
import { defineInterface, errorName, type ErrorNames } from "../../web/mod.ts";

/** The 2011 constants in the order of their codes, with the names that Chromium uses. */
const CODES = [
  ["NOT_FOUND_ERR", "NotFoundError"],
  ["SECURITY_ERR", "SecurityError"],
  ["ABORT_ERR", "AbortError"],
  ["NOT_READABLE_ERR", "NotReadableError"],
  ["ENCODING_ERR", "EncodingError"],
  ["NO_MODIFICATION_ALLOWED_ERR", "NoModificationAllowedError"],
  ["INVALID_STATE_ERR", "InvalidStateError"],
  ["SYNTAX_ERR", "SyntaxError"],
  ["INVALID_MODIFICATION_ERR", "InvalidModificationError"],
  ["QUOTA_EXCEEDED_ERR", "QuotaExceededError"],
  ["TYPE_MISMATCH_ERR", "TypeMismatchError"],
  // Chromium has no PathExistsError, so only `code` tells this case from other invalid modifications.
  ["PATH_EXISTS_ERR", "InvalidModificationError"],
] as const;

/** The twelve codes of the 2011 draft. */
export interface FileErrorCodes {
  /** The entry does not exist. */
  readonly NOT_FOUND_ERR: 1;
  /** Another origin's URL, or consent refused. */
  readonly SECURITY_ERR: 2;
  /** A write was aborted. */
  readonly ABORT_ERR: 3;
  /** The content changed under a File, or is damaged. */
  readonly NOT_READABLE_ERR: 4;
  /** A malformed URL, or a name that the rule refuses. */
  readonly ENCODING_ERR: 5;
  /** The file is locked, or the store is read-only. */
  readonly NO_MODIFICATION_ALLOWED_ERR: 6;
  /** The writer is busy, or the store is closed. */
  readonly INVALID_STATE_ERR: 7;
  /** Not used by this API. */
  readonly SYNTAX_ERR: 8;
  /** An impossible move, copy or removal. */
  readonly INVALID_MODIFICATION_ERR: 9;
  /** The quota, the disk or the directory is full. */
  readonly QUOTA_EXCEEDED_ERR: 10;
  /** A file where a directory was wanted, or the reverse. */
  readonly TYPE_MISMATCH_ERR: 11;
  /** An exclusive create found the entry there. */
  readonly PATH_EXISTS_ERR: 12;
}

/** An error of the Entries API: a DOMException with Chromium's `name`, whose `code` is the 2011 number. */
export interface FileError extends Error, FileErrorCodes {
  /** 1 to 12. */
  readonly code: number;
}

/** The type of `FileError` and `FileException`. */
export interface FileErrorConstructor extends FileErrorCodes {
  /** Makes an error with one of the twelve codes. */
  new (code: number, message?: string): FileError;
  /** What all such errors inherit from. */
  readonly prototype: FileError;
}

/** The class of the Entries API's errors, which carries the 2011 constants. */
export const FileError: FileErrorConstructor = class FileError extends DOMException {
  constructor(code: number, message = "") {
    if (!CODES[code - 1]) throw new TypeError("A FileError's code is a number from 1 to 12");
    super(message, CODES[code - 1][1]);
    Object.defineProperty(this, "code", { value: code, enumerable: true, configurable: true });
  }
} as unknown as FileErrorConstructor;
defineInterface(FileError, "FileError", {
  constants: Object.fromEntries(CODES.map(([constant], i) => [constant, i + 1])),
});

/** What the synchronous methods throw. It is the same class as `FileError`. */
export const FileException: FileErrorConstructor = FileError;

/** A fault, or a DOMException from reading a Blob, as a FileError. Other errors pass through. */
export function fileError(error: unknown, names?: ErrorNames): unknown {
  if (error instanceof FileError || !(error instanceof Fault || error instanceof DOMException)) return error;
  if (error instanceof Fault && error.kind === "exists") return new FileError(FileError.PATH_EXISTS_ERR, error.message);
  const name = error instanceof Fault
    ? errorName(error, { "bad-name": "EncodingError", "name-too-long": "EncodingError", ...names })
    : error.name;
  const code = CODES.findIndex(([, known]) => known === name) + 1;
  if (code) return new FileError(code, error.message);
  return name === "TypeError" ? new TypeError(error.message) : error;
}
