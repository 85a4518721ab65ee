// Event handler attributes and progress events.
import { defineInterface } from "../idl/interface.ts";
import type { Firing } from "./tasks.ts";

/** An `on…` attribute: a listener for one type of event, or null. */
export type EventHandler<
  Target,
  E = typeof globalThis extends { ProgressEvent: { prototype: infer OfDom } } ? OfDom
    : Event & { readonly lengthComputable: boolean; readonly loaded: number; readonly total: number },
> = ((this: Target, event: E & { target: Target }) => unknown) | null;

/** What zone.js has put on the global object. Angular learns through it that a listener has run. */
interface Zone {
  runGuarded(callback: Listener, receiver: unknown, args: unknown[]): unknown;
}

type Listener = (event: Event) => unknown;

/** Binds a listener to the zone in which it is being added, if the program uses zone.js. */
export function inCurrentZone(listener: Listener): Listener {
  const zone = (globalThis as { Zone?: { current?: Zone } }).Zone?.current;
  if (!zone) return listener;
  return function (this: unknown, event) {
    return zone.runGuarded(listener, this, [event]);
  };
}

/** Gives a class `on…` attributes that behave as listeners do, in the order in which they were first set. */
export function defineEventHandlers(prototype: EventTarget, types: readonly string[]): void {
  for (const type of types) {
    const handlers = new WeakMap<object, { handler: Listener | null; call: Listener | null }>();
    const name = `on${type}`;
    // Accessors of an object literal have the names that Web IDL asks for.
    const accessors = {
      get [name](): unknown {
        if (!Object.prototype.isPrototypeOf.call(prototype, this)) throw new TypeError(`This object has no ${name}`);
        return handlers.get(this)?.handler ?? null;
      },
      set [name](value: unknown) {
        const target = this as unknown as EventTarget;
        const handler = typeof value === "function" ? value as Listener : null;
        const known = handlers.get(target);
        const slot = known ?? { handler, call: null };
        slot.handler = handler;
        slot.call = handler && inCurrentZone(handler);
        if (known) return;
        handlers.set(target, slot);
        target.addEventListener(type, (event) => {
          slot.call?.call(target, event);
        });
      },
    };
    Object.defineProperties(prototype, Object.getOwnPropertyDescriptors(accessors));
  }
}

/** The DOM's EventInit, for which Node's types have no global name. */
export type EventFlags = { bubbles?: boolean; cancelable?: boolean; composed?: boolean };

/** ProgressEvent, for runtimes that lack it. */
class PortableProgressEvent extends Event {
  readonly lengthComputable: boolean;
  readonly loaded: number;
  readonly total: number;

  constructor(type: string, init: EventFlags & { lengthComputable?: boolean; loaded?: number; total?: number } = {}) {
    super(type, init);
    this.lengthComputable = !!init.lengthComputable;
    this.loaded = init.loaded ?? 0;
    this.total = init.total ?? 0;
  }
}
defineInterface(PortableProgressEvent, "ProgressEvent");

export { PortableProgressEvent };

/** Fires events as a method does, such as `abort()`, whose caller is still running. */
export function fireAtOnce(firing: Firing): void {
  let next = firing.next();
  while (!next.done) next = firing.next();
}

/** Fires a ProgressEvent. */
export function fireProgress(target: EventTarget, type: string, loaded: number, total: number): void {
  const Progress = globalThis.ProgressEvent ?? PortableProgressEvent;
  target.dispatchEvent(new Progress(type, { lengthComputable: true, loaded, total }));
}
