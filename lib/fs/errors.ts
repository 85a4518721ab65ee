// Errors as node:fs throws them.

import { Fault, isFault, type Job, printable, runtime, step } from "../base/mod.ts";
import { ERRNO, Refusal, refusalFor } from "../posix/mod.ts";

const DESCRIPTIONS: Partial<Record<keyof typeof ERRNO, string>> = {
  EPERM: "operation not permitted",
  ENOENT: "no such file or directory",
  EBADF: "bad file descriptor",
  EBUSY: "resource busy or locked",
  EEXIST: "file already exists",
  ENOTDIR: "not a directory",
  EISDIR: "illegal operation on a directory",
  EINVAL: "invalid argument",
  EROFS: "read-only file system",
  ENOTEMPTY: "directory not empty",
};

/** The error for a refusal or a fault. It has no `cause`, which would lead to the store. Other errors pass through. */
export function systemError(error: unknown, syscall: string, path?: string, dest?: string): unknown {
  if (!(error instanceof Refusal || error instanceof Fault)) return error;
  const { code, message } = refusalFor(error);
  // These name the store's file, which is none of a sandboxed program's business.
  const isPrivate = isFault(error, "busy", "closed", "read-only", "disk-full", "io", "damaged", "not-a-store");
  const reason = (isPrivate ? undefined : message) ?? DESCRIPTIONS[code] ?? (error as Fault).kind ?? code;
  const paths = [path, dest].flatMap((text) => (text === undefined ? [] : `'${printable(text)}'`)).join(" -> ");
  const errno = -(runtime.process().getBuiltinModule("node:os").constants.errno[code] ?? ERRNO[code]);
  const fields = Object.entries({ errno, code, syscall, path, dest }).filter(([, value]) => value !== undefined);
  return Object.assign(new Error(`${code}: ${reason}, ${syscall} ${paths}`.trimEnd()), Object.fromEntries(fields));
}

/** A job whose refusals become errors of this system call. */
function* asSyscall<T>(job: Job<T>, syscall: string, path?: string, dest?: string): Job<T> {
  try {
    return yield* job;
  } catch (error) {
    throw systemError(error, syscall, path, dest);
  }
}

/** A system call of one step. */
export function syscall<T>(name: string, path: string | undefined, run: () => T, dest?: string): Job<T> {
  return asSyscall(step(run), name, path, dest);
}

/** One of Node's own errors, which have a code and no errno. */
export function nodeError(code: string, message: string, Class: ErrorConstructor = Error): Error {
  return Object.assign(new Class(message), { code });
}
