// QuotaExceededError, for runtimes that lack it: https://webidl.spec.whatwg.org/#quotaexceedederror

import { toDictionary } from "./idl/idl.ts";
import { defineInterface } from "./idl/interface.ts";

function toAmount(value: unknown, name: string): number | null {
  if (value === undefined) return null;
  if (!Number.isFinite(Number(value))) throw new TypeError(`${name} must be a finite number`);
  if (Number(value) < 0) throw new RangeError(`${name} cannot be negative`);
  return Number(value);
}

/** The class, on the DOMException that the global object has now. */
export function quotaErrorClass(): unknown {
  class QuotaExceededError extends DOMException {
    readonly #quota: number | null;
    readonly #requested: number | null;

    constructor(message = "", options?: { quota?: number; requested?: number }) {
      super(message, "QuotaExceededError");
      const { quota, requested } = toDictionary(options, "The options");
      this.#quota = toAmount(quota, "quota");
      this.#requested = toAmount(requested, "requested");
      if ((this.#requested ?? Infinity) < (this.#quota ?? 0)) throw new RangeError("requested cannot be below quota");
      // Some versions of Node give every DOMException that class's own prototype.
      Object.setPrototypeOf(this, new.target.prototype);
    }

    get quota(): number | null {
      return this.#quota;
    }

    get requested(): number | null {
      return this.#requested;
    }
  }
  defineInterface(QuotaExceededError, "QuotaExceededError");
  return QuotaExceededError;
}
