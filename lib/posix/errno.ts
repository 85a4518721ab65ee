// What the core's faults are called in POSIX.
import { Fault, type FaultKind } from "../base/mod.ts";

/** Linux's error numbers. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  EBADF: 9,
  EACCES: 13,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EMFILE: 24,
  EFBIG: 27,
  ENOSPC: 28,
  EROFS: 30,
  ENAMETOOLONG: 36,
  ENOSYS: 38,
  ENOTEMPTY: 39,
  ELOOP: 40,
  EOPNOTSUPP: 95,
  ESTALE: 116,
  EDQUOT: 122,
} as const;

/** A refusal. One with a message is worth logging, since an errno cannot say which rule refused. */
export class Refusal {
  readonly code: keyof typeof ERRNO;
  readonly message: string | undefined;

  constructor(code: keyof typeof ERRNO, message?: string) {
    this.code = code;
    this.message = message;
  }
}

const CODES: Record<FaultKind, keyof typeof ERRNO> = {
  "not-found": "ENOENT",
  "exists": "EEXIST",
  "not-a-directory": "ENOTDIR",
  "is-a-directory": "EISDIR",
  "not-empty": "ENOTEMPTY",
  "invalid-move": "EINVAL",
  "bad-name": "EINVAL",
  "name-too-long": "ENAMETOOLONG",
  "directory-full": "ENOSPC",
  "quota": "EDQUOT",
  "disk-full": "ENOSPC",
  "too-many-open": "EMFILE",
  "locked": "EBUSY",
  "lock-lost": "EIO",
  "busy": "EBUSY",
  "read-only": "EROFS",
  "closed": "EIO",
  "gone": "ESTALE",
  "changed": "EIO",
  "damaged": "EIO",
  "not-a-store": "EIO",
  "newer-store": "EIO",
  "io": "EIO",
  "bad-url": "EINVAL",
  "bad-input": "EINVAL",
  "security": "EPERM",
};

/** Outcomes that programs meet in their ordinary work, and whose errno says it all. */
const EVERYDAY: FaultKind[] = ["not-found", "exists", "not-a-directory", "is-a-directory", "not-empty"];

/** The errno for any error, with the rule behind it for the log. */
export function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (!(error instanceof Fault)) return new Refusal("EIO", `Unexpected error: ${(error as Error)?.stack ?? error}`);
  return new Refusal(CODES[error.kind], EVERYDAY.includes(error.kind) ? undefined : error.message);
}
