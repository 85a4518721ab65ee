// The core's one error class, and how its messages quote users' text.

/** Why the core refused an operation. Each door maps these to its own errors, in one table. */
export type FaultKind =
  | "not-found"
  | "exists"
  | "not-a-directory"
  | "is-a-directory"
  | "not-empty"
  | "invalid-move"
  | "bad-name"
  | "name-too-long"
  | "directory-full"
  | "quota"
  | "disk-full"
  | "too-many-open"
  | "locked"
  | "lock-lost"
  | "busy"
  | "read-only"
  | "closed"
  | "gone"
  | "changed"
  | "damaged"
  | "not-a-store"
  | "newer-store"
  | "io"
  | "bad-url"
  | "bad-input"
  | "security";

/** The one error class of the core. Its message names the path and the broken rule. */
export class Fault extends Error {
  readonly kind: FaultKind;

  /** For a cause that may pass by itself: how long the operation is tried again before its caller hears of it. */
  readonly retryForMs: number;

  constructor(kind: FaultKind, message: string, options?: ErrorOptions & { retryForMs?: number }) {
    super(message, options);
    this.kind = kind;
    this.retryForMs = options?.retryForMs ?? 0;
  }
}

/** Whether trying again may help. */
export function isTransient(error: unknown): error is Fault {
  return error instanceof Fault && error.retryForMs > 0;
}

/** Whether `error` is a fault of one of the given kinds. */
export function isFault(error: unknown, ...kinds: FaultKind[]): error is Fault {
  return error instanceof Fault && kinds.includes(error.kind);
}

/** Users' text for a message: quoted, cut in the middle when long, and with nothing that a terminal would obey. */
export function quote(text: string): string {
  const short = text.length > 300 ? `${text.slice(0, 200)}…${text.slice(-80)}` : text;
  return printable(JSON.stringify(short));
}

/** `text` with control characters and direction overrides written as escapes. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
