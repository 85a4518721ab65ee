// What the operating system's errors mean, in either runtime.
import { Fault, type FaultKind } from "./fault.ts";

const CAUSES: Record<string, [FaultKind, string]> = {
  ENOENT: ["not-found", "there is no such file or folder"],
  ENOTDIR: ["not-a-directory", "a file is where a folder should be"],
  EISDIR: ["is-a-directory", "it is a folder"],
  EEXIST: ["exists", "something else is in the way"],
  EACCES: ["io", "permission is denied"],
  EPERM: ["io", "permission is denied"],
  EROFS: ["read-only", "the disk is read-only"],
  ENOSPC: ["disk-full", "the disk is full"],
  EDQUOT: ["disk-full", "the disk is full, as far as this user's disk quota goes"],
  EMFILE: ["io", "this process has too many files open"],
  ENFILE: ["io", "the system has too many files open"],
  ENAMETOOLONG: ["name-too-long", "the path is too long for this system"],
};

/** For errors that a runtime has no code for: Linux's and macOS's numbers, and each system's words. */
const WORDINGS: [RegExp, string][] = [
  [/quota exceeded|system error -(122|69)\b/i, "EDQUOT"],
  [/no space left|not enough space on the disk|the disk is full/i, "ENOSPC"],
  [/too many open files/i, "EMFILE"],
  [/read-only file system/i, "EROFS"],
];

/** The code of an operating-system error, such as "ENOENT". */
export function errorCode(error: unknown): string | undefined {
  if (error instanceof Fault) return undefined;
  const { code, errno, message } = (error ?? {}) as { code?: unknown; errno?: unknown; message?: unknown };
  if (typeof code === "string" && /^E[A-Z0-9]+$/.test(code)) return code;
  // Node calls an error "UNKNOWN" if it has no name for its number.
  const text = code === "UNKNOWN" ? `system error ${errno}` : `${message}`;
  const isFromSystem = /\(os error \d+\)|system error -\d+/.test(text);
  return isFromSystem ? WORDINGS.find(([wording]) => wording.test(text))?.[1] ?? "EIO" : undefined;
}

/** The fault for an error of the system's, whose message follows `failed`. Undefined for any other error. */
export function systemFault(cause: unknown, failed: string): Fault | undefined {
  const code = errorCode(cause);
  if (!code) return undefined;
  const [kind, reason] = CAUSES[code] ?? ["io", `the system refused (${code})`];
  return new Fault(kind, `${failed}: ${reason}`, { cause });
}

/** The result of `action`, or undefined if the path that it works on is missing. */
export function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}
