// Teaches the runtime's MessagePort about envelopes.

import { runtime } from "../base/mod.ts";
import type { Shelf } from "../buckets/mod.ts";
import { GlobalPatch } from "../web/mod.ts";
import { openEnvelope, postInEnvelope } from "./envelopes.ts";

/** Under Jest, each test file patches the same class. It finds the runtime's own methods here. */
const ORIGINALS = Symbol.for("originfs.MessagePort");

type Listener = EventListenerOrEventListenerObject;
type Originals = Pick<MessagePort, "postMessage" | "addEventListener" | "removeEventListener">;

export function patchMessagePorts(shelf: Shelf): void {
  const prototype = runtime.mainGlobal.MessagePort.prototype as MessagePort & { [ORIGINALS]?: Originals };
  const { postMessage, addEventListener, removeEventListener } = prototype;
  prototype[ORIGINALS] ??= { postMessage, addEventListener, removeEventListener };
  const original = prototype[ORIGINALS];
  const wrappers = new WeakMap<Listener, EventListener>();
  const handlers = new WeakMap<MessagePort, EventListener | null>();
  const isOpened = new WeakMap<Event, boolean>();

  /** Opens an event's envelope once, for all its listeners. Returns whether they may have it. */
  function open(port: MessagePort, event: MessageEvent): boolean {
    if (isOpened.has(event)) return isOpened.get(event)!;
    const opened = openEnvelope(event.data, shelf);
    isOpened.set(event, !!opened);
    if (!opened) port.dispatchEvent(new runtime.mainGlobal.MessageEvent("messageerror"));
    else if (opened.value !== event.data) Object.defineProperty(event, "data", { value: opened.value });
    return !!opened;
  }

  function wrapped(listener: Listener): EventListener {
    if (!wrappers.has(listener)) {
      wrappers.set(listener, function (this: MessagePort, event) {
        if (!open(this, event as MessageEvent)) return;
        return typeof listener === "function" ? listener.call(this, event) : listener.handleEvent(event);
      });
    }
    return wrappers.get(listener)!;
  }

  function callHandler(this: MessagePort, event: Event): void {
    handlers.get(this)?.call(this, event);
  }

  new GlobalPatch().define(prototype, {
    postMessage(this: MessagePort, message: unknown, ...rest: unknown[]) {
      // Node 22's BroadcastChannel posts through here, and takes no result for a failure.
      return postInEnvelope(message, shelf, (data) => Reflect.apply(original.postMessage, this, [data, ...rest]));
    },
    addEventListener(this: MessagePort, type: string, listener: Listener, options?: object) {
      // Node's own `on()` comes through here with a symbol among its options, and its listeners get no events.
      const isForEvents = type === "message" && listener && Object.getOwnPropertySymbols(options ?? {}).length === 0;
      original.addEventListener.call(this, type, isForEvents ? wrapped(listener) : listener, options);
    },
    removeEventListener(this: MessagePort, type: string, listener: Listener, options?: object) {
      const wrapper = type === "message" && wrappers.get(listener);
      if (wrapper) original.removeEventListener.call(this, type, wrapper, options);
      original.removeEventListener.call(this, type, listener, options);
    },
  });
  Object.defineProperty(prototype, "onmessage", {
    configurable: true,
    enumerable: true,
    get(this: MessagePort) {
      return handlers.get(this) ?? null;
    },
    set(this: MessagePort, handler: unknown) {
      handlers.set(this, typeof handler === "function" ? handler as EventListener : null);
      if (!handlers.get(this)) return this.removeEventListener("message", callHandler);
      this.addEventListener("message", callHandler);
      this.start();
    },
  });
}
