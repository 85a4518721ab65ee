// What refusals are called in HTTP.
import type { IncomingMessage } from "node:http";
import { type ERRNO, refusalFor } from "../posix/mod.ts";
import { type Log, textResponse } from "../server/mod.ts";

/** A refusal by the protocol's own rules. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Each with words for a refusal that has none of its own. */
const STATUSES: Partial<Record<keyof typeof ERRNO, [number, string]>> = {
  ENOENT: [404, "There is nothing of that name"],
  ESTALE: [404, "It has been removed"],
  ENOTDIR: [409, "A file is where a folder would have to be"],
  EISDIR: [405, "A folder has that name"],
  EEXIST: [405, "That name is taken"],
  ENOTEMPTY: [409, "An origin or a bucket can be removed only when it is empty"],
  EINVAL: [400, "That name is not allowed"],
  ENAMETOOLONG: [400, "That name is too long"],
  EDQUOT: [507, "The quota is used up"],
  ENOSPC: [507, "There is no room"],
  EBUSY: [423, "A program has it open"],
  EPERM: [403, "That is not allowed"],
  EROFS: [403, "The store is read-only"],
  EMFILE: [503, "Too many files are open"],
};

/** Any error as a status, and the words for it. */
export function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  // A file's body is a web stream, which fails as one does.
  if (error instanceof DOMException) return new HttpError(500, error.message);
  const { code, message } = refusalFor(error);
  const [status, words] = STATUSES[code] ?? [500, code];
  return new HttpError(status, message ?? words);
}

/** The response for any error. A file manager shows only the status, so the reason goes to the log too. */
export function refuse(request: IncomingMessage, path: string, error: unknown, log: Log): Response {
  const { status, message } = toHttpError(error);
  // Clients look for many files that are not there.
  if (status !== 404) log(`${request.method} ${path}: ${status}: ${message}`);
  return textResponse(status, message, status === 408 ? { connection: "close" } : {});
}
