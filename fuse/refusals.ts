import { Fault, type FaultKind } from "../lib/store/fault.ts";
import { type ERRNO, Refusal } from "./operations.ts";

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
  "locked": "EBUSY",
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

/** The errno for an error from the core, with the rule behind it for the log. */
export function refusalFor(error: unknown): Refusal {
  if (!(error instanceof Fault)) return new Refusal("EIO", `Unexpected error: ${(error as Error)?.stack ?? error}`);
  return new Refusal(CODES[error.kind], EVERYDAY.includes(error.kind) ? undefined : error.message);
}
