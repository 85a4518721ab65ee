// The global object as an event target, which in Node it is not.

import { EventNode, fireAtOnce, GlobalPatch } from "../web/mod.ts";

/** Gives the global object an EventTarget's methods. `onListener` hears of each listener that is added. */
export function makeGlobalEventTarget(onListener?: (type: string) => void): void {
  const node = new EventNode();
  node.target = globalThis;
  new GlobalPatch().define(globalThis, {
    addEventListener(type: string, callback: EventListener, options?: AddEventListenerOptions) {
      node.add(`${type}`, callback, options);
      onListener?.(`${type}`);
    },
    removeEventListener: (type: string, callback: EventListener, options?: EventListenerOptions) =>
      node.remove(`${type}`, callback, options),
    dispatchEvent(event: Event): boolean {
      fireAtOnce(node.dispatch(event, false));
      return !event.defaultPrevented;
    },
  });
}

/** Gives the global object `on…` attributes. `onerror` gets an error's fields, and returns true to deal with it. */
export function defineGlobalHandlers(types: readonly string[]): void {
  for (const type of types) {
    let handler: ((...args: unknown[]) => unknown) | null = null;
    const listener = (event: Event) => {
      const { message, filename, lineno, colno, error } = event as ErrorEvent;
      const result = handler?.apply(globalThis, type === "error" ? [message, filename, lineno, colno, error] : [event]);
      if (result === (type === "error")) event.preventDefault();
    };
    Object.defineProperty(globalThis, `on${type}`, {
      configurable: true,
      enumerable: true,
      get: () => handler,
      set(value) {
        handler = typeof value === "function" ? value : null;
        if (handler) globalThis.addEventListener(type, listener);
      },
    });
  }
}
