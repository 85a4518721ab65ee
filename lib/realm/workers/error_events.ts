// Uncaught errors, as a page, a worker and its owner hear of them.

import { defineInterface, type EventFlags, ownRealm } from "../../web/mod.ts";

/** What crosses from a worker to its owner. */
export interface ErrorReport {
  readonly message: string;
  readonly filename: string;
  readonly lineno: number;
  readonly colno: number;
  readonly stack: string;
}

/** ErrorEvent, for runtimes that lack it. */
export class PortableErrorEvent extends Event {
  readonly message: string;
  readonly filename: string;
  readonly lineno: number;
  readonly colno: number;
  readonly error: unknown;

  constructor(type: string, init: EventFlags & Partial<ErrorReport> & { error?: unknown } = {}) {
    super(type, init);
    this.message = init.message ?? "";
    this.filename = init.filename ?? "";
    this.lineno = init.lineno ?? 0;
    this.colno = init.colno ?? 0;
    this.error = init.error;
  }
}

defineInterface(PortableErrorEvent, "ErrorEvent");

type Place = Pick<ErrorReport, "filename" | "lineno" | "colno">;

/** Node begins the stack of a syntax error with its file and line, that line of the source, and carets below the place. */
const NODE_SYNTAX_ERROR = /^(.+):(\d+)\n.*\n([ \t]*)\^*\n/;
/** Deno ends its message with the place. */
const DENO_SYNTAX_ERROR = /^(?:Uncaught )?SyntaxError: .* at (\w+:.*):(\d+):(\d+)$/m;
/** A frame of a stack in a file or at a URL. The runtimes' own are at "node:" and "ext:". For "served+", see the loader. */
const FRAME =
  /^\s+at (?:.*?\()?(?:async )?(?:served\+)?((?:file|blob|data|https?):.*?|(?:\/|[A-Za-z]:\\).*?):(\d+):(\d+)\)?$/m;

function placeIn(stack: string, name: unknown): Place | undefined {
  const carets = name === "SyntaxError" ? NODE_SYNTAX_ERROR.exec(stack) : null;
  if (carets) return { filename: carets[1], lineno: Number(carets[2]), colno: carets[3].length + 1 };
  const found = DENO_SYNTAX_ERROR.exec(stack) ?? FRAME.exec(stack);
  return found ? { filename: found[1], lineno: Number(found[2]), colno: Number(found[3]) } : undefined;
}

export function reportOf(error: unknown, scriptUrl: string): ErrorReport {
  const { name, message } = Object(error) as Partial<Error>;
  const isError = typeof message === "string";
  const text = isError ? `${name}: ${message}` : String(error);
  const stack = `${(isError ? ownRealm.adapter.stackOf(error as Error) : undefined) ?? text}`;
  const place = placeIn(stack, name) ?? { filename: scriptUrl, lineno: 0, colno: 0 };
  return { message: `Uncaught ${text}`, ...place, stack };
}

export function errorEventOf({ message, filename, lineno, colno }: ErrorReport, error: unknown): Event {
  const ErrorEvent = ownRealm.global.ErrorEvent ?? PortableErrorEvent;
  return new ErrorEvent("error", { message, filename, lineno, colno, error, cancelable: true });
}

/** Fires `error` at a global object. Returns whether no listener has dealt with it. */
export function fireError(global: Pick<EventTarget, "dispatchEvent">, report: ErrorReport, error: unknown): boolean {
  return global.dispatchEvent(errorEventOf(report, error));
}

/** The same for `unhandledrejection`. */
export function fireRejection(
  global: Pick<EventTarget, "dispatchEvent">,
  reason: unknown,
  promise: Promise<unknown>,
): boolean {
  return global.dispatchEvent(
    Object.assign(new Event("unhandledrejection", { cancelable: true }), { reason, promise }),
  );
}
