// Errors as node:fs throws them.
import { constants as systemConstants } from "node:os";
import { Fault, isFault, type Job, nextTurn, printable, step } from "../base/mod.ts";
import { ERRNO, Refusal, refusalFor } from "../posix/mod.ts";

const DESCRIPTIONS: Partial<Record<keyof typeof ERRNO, string>> = {
  EPERM: "operation not permitted",
  ENOENT: "no such file or directory",
  EBADF: "bad file descriptor",
  EACCES: "permission denied",
  ELOOP: "too many symbolic links encountered",
  EMFILE: "too many open files",
  ESTALE: "stale file handle",
  ENOSYS: "function not implemented",
  EBUSY: "resource busy or locked",
  EEXIST: "file already exists",
  ENOTDIR: "not a directory",
  EISDIR: "illegal operation on a directory",
  EINVAL: "invalid argument",
  EROFS: "read-only file system",
  ENOTEMPTY: "directory not empty",
};

/** Taken at load, since a sandbox such as just-bash's forbids that while its code runs. */
const SYSTEM_ERRNO: Record<string, number | undefined> = systemConstants.errno;

const errnoOf = (code: keyof typeof ERRNO) => SYSTEM_ERRNO[code] ?? ERRNO[code];

/** The error for a refusal or a fault. It has no `cause`, which would lead to the store. Other errors pass through. */
export function systemError(error: unknown, syscall: string, path?: string, dest?: string): unknown {
  if (!(error instanceof Refusal || error instanceof Fault)) return error;
  const { code, message } = refusalFor(error);
  // These name the store's file, which is none of a sandboxed program's business.
  const isPrivate = isFault(error, "busy", "closed", "read-only", "disk-full", "io", "damaged", "not-a-store");
  const reason = (isPrivate ? undefined : message) ?? DESCRIPTIONS[code] ?? (error as Fault).kind ?? code;
  const paths = [path, dest].flatMap((text) => (text === undefined ? [] : `'${printable(text)}'`)).join(" -> ");
  const errno = -errnoOf(code);
  const fields = Object.entries({ errno, code, syscall, path, dest }).filter(([, value]) => value !== undefined);
  return Object.assign(new Error(`${code}: ${reason}, ${syscall} ${paths}`.trimEnd()), Object.fromEntries(fields));
}

/** A system call of one step, whose refusals become its errors. */
export function* syscall<T>(name: string, path: string | undefined, run: () => T, dest?: string): Job<T> {
  try {
    return (yield { run }) as T;
  } catch (error) {
    throw systemError(error, name, path, dest);
  }
}

/** The same job, but with no result where it would fail with one of these codes. */
export function* ignoring<T>(codes: readonly string[], job: Job<T>): Job<T | undefined> {
  try {
    return yield* job;
  } catch (error) {
    if (!codes.includes(Object(error).code)) throw error;
  }
}

/** The refusals of `cp` and `rm` that are Node's own, each with its heading and the errno behind it. */
const TREE_ERRORS = {
  ERR_FS_EISDIR: ["Path is a directory", "EISDIR"],
  ERR_FS_CP_EINVAL: ["Invalid src or dest", "EINVAL"],
  ERR_FS_CP_EEXIST: ["Target already exists", "EEXIST"],
  ERR_FS_CP_DIR_TO_NON_DIR: ["Cannot overwrite non-directory with directory", "EISDIR"],
  ERR_FS_CP_NON_DIR_TO_DIR: ["Cannot overwrite directory with non-directory", "ENOTDIR"],
  ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY: ["Cannot overwrite symlink in subdirectory of self", "EINVAL"],
} as const;

/** One of those, as Node's SystemError. */
export function treeError(code: keyof typeof TREE_ERRORS, syscall: string, path: string, why: string): Error {
  const [heading, cause] = TREE_ERRORS[code];
  const info = { code: cause, message: why, path, syscall, errno: errnoOf(cause) };
  const error = nodeError(code, printable(`${heading}: ${syscall} returned ${cause} (${why}) ${path}`));
  return Object.assign(error, { name: "SystemError", info, errno: info.errno, syscall, path });
}

/** One of Node's own errors, which have a code and no errno. */
export function nodeError(code: string, message: string, Class: ErrorConstructor = Error): Error {
  const error = Object.assign(new Class(message), { code });
  return Object.defineProperty(error, "toString", { value: textWithCode, writable: true, configurable: true });
}

function textWithCode(this: NodeJS.ErrnoException): string {
  return `${this.name} [${this.code}]: ${this.message}`;
}

/** @throws Node's AbortError, if the signal has been aborted. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  const error = new Error("The operation was aborted", { cause: signal.reason });
  throw Object.assign(error, { code: "ABORT_ERR", name: "AbortError" });
}

/** Lets the caller's own code run, and fails if the signal is aborted by then. The synchronous form heeds no signal. */
export function heed(signal: AbortSignal): Job<void> {
  return step(() => {}, async () => {
    if (!signal.aborted) await nextTurn();
    throwIfAborted(signal);
  });
}

function* afterHeeding<T>(signal: AbortSignal, job: Job<T>): Job<T> {
  yield* heed(signal);
  return yield* job;
}

/** The same job, which does not start if a signal is aborted in this turn of the event loop. */
export function unlessAborted<T>(signal: AbortSignal | undefined, job: Job<T>): Job<T> {
  return signal ? afterHeeding(signal, job) : job;
}
