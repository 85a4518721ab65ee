// Event handler attributes and progress events.
import { defineInterface } from "./idl.ts";

/** An `on…` attribute: a listener for one type of event, or null. */
export type EventHandler<Target, E = ProgressEvent> = ((this: Target, event: E & { target: Target }) => unknown) | null;

/** Gives a class `on…` attributes that behave as listeners do, in the order in which they were first set. */
export function defineEventHandlers(prototype: EventTarget, types: readonly string[]): void {
  for (const type of types) {
    const handlers = new WeakMap<EventTarget, { handler: unknown }>();
    Object.defineProperty(prototype, `on${type}`, {
      configurable: true,
      enumerable: true,
      get(this: EventTarget) {
        return handlers.get(this)?.handler ?? null;
      },
      set(this: EventTarget, value: unknown) {
        const handler = typeof value === "function" ? value : null;
        const known = handlers.get(this);
        if (known) return void (known.handler = handler);
        const slot = { handler };
        handlers.set(this, slot);
        this.addEventListener(type, (event) => void slot.handler?.call(this, event));
      },
    });
  }
}

/** ProgressEvent, for runtimes that lack it. */
class PortableProgressEvent extends Event {
  readonly lengthComputable: boolean;
  readonly loaded: number;
  readonly total: number;

  constructor(type: string, init: EventInit & { lengthComputable?: boolean; loaded?: number; total?: number } = {}) {
    super(type, init);
    this.lengthComputable = !!init.lengthComputable;
    this.loaded = init.loaded ?? 0;
    this.total = init.total ?? 0;
  }
}
defineInterface(PortableProgressEvent, "ProgressEvent");

export { PortableProgressEvent };

/** Fires a ProgressEvent. */
export function fireProgress(target: EventTarget, type: string, loaded: number, total: number): void {
  const Progress = globalThis.ProgressEvent ?? PortableProgressEvent;
  target.dispatchEvent(new Progress(type, { lengthComputable: true, loaded, total }));
}
