// A MessageEvent that a program can extend. Deno's constructor assigns its fields, which fails if a subclass has getters.

import { defineInterface, type GlobalPatch } from "../../web/mod.ts";

const DEFAULTS = { data: null, origin: "", lastEventId: "", source: null, ports: [] };

/** Puts one in the place of the global class, if that has the fault. */
export function mendMessageEvent(patch: GlobalPatch): void {
  const Original = globalThis.MessageEvent;
  if (!Object.hasOwn(new Original("message"), "ports")) return;

  class MessageEvent extends Event {
    readonly #fields: Record<string, unknown>;

    constructor(type: string, init: Record<string, unknown> = {}) {
      super(type, init);
      this.#fields = { ...init };
    }

    static {
      for (const [name, fallback] of Object.entries(DEFAULTS)) {
        const get = function (this: MessageEvent) {
          return this.#fields[name] ?? fallback;
        };
        Object.defineProperty(this.prototype, name, { get, configurable: true });
      }
    }
  }

  defineInterface(MessageEvent, "MessageEvent");
  patch.define(globalThis, { MessageEvent });
}
