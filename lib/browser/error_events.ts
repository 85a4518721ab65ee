// Uncaught errors, as a worker and its owner hear of them.

import { defineInterface } from "../web/mod.ts";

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

  constructor(type: string, init: ErrorEventInit = {}) {
    super(type, init);
    this.message = init.message ?? "";
    this.filename = init.filename ?? "";
    this.lineno = init.lineno ?? 0;
    this.colno = init.colno ?? 0;
    this.error = init.error;
  }
}

defineInterface(PortableErrorEvent, "ErrorEvent");

export function reportOf(error: unknown, scriptUrl: string): ErrorReport {
  const { name, message, stack } = Object(error) as Partial<Error>;
  const text = typeof message === "string" ? `${name}: ${message}` : String(error);
  const [, filename = scriptUrl, line = 0, column = 0] =
    /^\s+at .*?((?:file|blob|data):.*?):(\d+):(\d+)\)?$/m.exec(`${stack}`) ?? [];
  return { message: `Uncaught ${text}`, filename, lineno: Number(line), colno: Number(column), stack: stack ?? text };
}

/** Fires an `error` event. Returns whether no listener has dealt with it. */
export function fireError(target: Pick<EventTarget, "dispatchEvent">, report: ErrorReport, error: unknown): boolean {
  const { message, filename, lineno, colno } = report;
  return target.dispatchEvent(new ErrorEvent("error", { message, filename, lineno, colno, error, cancelable: true }));
}
