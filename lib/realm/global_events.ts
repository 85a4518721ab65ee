// The global object as an event target, which in Node it is not.

import { EventNode, type GlobalPatch, targetMethods } from "../web/mod.ts";

/** Gives the global object an EventTarget's methods. Returns what has its listeners. */
export function makeGlobalEventTarget(patch: GlobalPatch): EventNode {
  const node = new EventNode();
  node.target = globalThis;
  patch.define(globalThis, targetMethods(() => node));
  return node;
}

/** Gives the global object `on…` attributes. `onerror` gets an error's fields, and returns true to deal with it. */
export function defineGlobalHandlers(patch: GlobalPatch, types: readonly string[]): void {
  for (const type of types) {
    let handler: ((...args: unknown[]) => unknown) | null = null;
    const listener = (event: Event) => {
      const { message, filename, lineno, colno, error } = event as ErrorEvent;
      const result = handler?.apply(globalThis, type === "error" ? [message, filename, lineno, colno, error] : [event]);
      if (result === (type === "error")) event.preventDefault();
    };
    patch.replace(globalThis, `on${type}`, {
      enumerable: true,
      get: () => handler,
      set(value) {
        handler = typeof value === "function" ? value : null;
        if (handler) globalThis.addEventListener(type, listener);
      },
    });
    patch.onUndo(() => handler = null);
  }
}
