// Event targets that have parents: https://dom.spec.whatwg.org/#concept-event-dispatch

import { fireAtOnce, inCurrentZone } from "./events.ts";
import { type EventProgress, NO_PATH, type PathEvent, progressOf } from "./path_event.ts";
import { reportUncaught } from "./tasks.ts";

const NONE = 0;
const CAPTURING = 1;
const AT_TARGET = 2;
const BUBBLING = 3;

type Callback = ((event: Event) => unknown) | { handleEvent(event: Event): unknown };
type ListenerOptions = { capture?: boolean; once?: boolean; signal?: AbortSignal };

interface Listener {
  readonly type: string;
  /** Null once it has been removed. */
  callback: Callback | null;
  /** Calls the callback, with the target as `this`. */
  call: (event: Event) => unknown;
  readonly capture: boolean;
  readonly once: boolean;
  /** Whether it is an `on…` attribute. */
  readonly isHandler: boolean;
}

function callerOf(callback: Callback): Listener["call"] {
  return inCurrentZone(typeof callback === "function" ? callback : (event) => callback.handleEvent(event));
}

/** The listeners of one target, and its place in a path. */
export class EventNode {
  target!: object;
  parent: EventNode | undefined;
  /** Replaced rather than changed, so that a dispatch under way keeps the list that it began with. */
  listeners: readonly Listener[] = NO_LISTENERS;

  /** Whether an event of this type could reach any listener, so that it is worth making. */
  hears(type: string): boolean {
    for (const listener of this.listeners) if (listener.type === type) return true;
    return this.parent?.hears(type) ?? false;
  }

  #find(type: string, callback: Callback | null, capture: boolean): Listener | undefined {
    return this.listeners.find((it) =>
      it.type === type && it.callback === callback && it.capture === capture && !it.isHandler
    );
  }

  drop(listener: Listener | undefined): void {
    if (!listener) return;
    listener.callback = null;
    this.listeners = this.listeners.filter((other) => other !== listener);
  }

  add(type: string, callback: Callback | null, options?: boolean | ListenerOptions | null): void {
    const { capture = false, once = false, signal } = typeof options === "object"
      ? options ?? {}
      : { capture: options };
    if (!callback || signal?.aborted || this.#find(type, callback, !!capture)) return;
    const listener = { type, callback, call: callerOf(callback), capture: !!capture, once: !!once, isHandler: false };
    this.listeners = [...this.listeners, listener];
    signal?.addEventListener("abort", () => this.drop(listener));
  }

  remove(type: string, callback: Callback | null, options?: boolean | ListenerOptions | null): void {
    this.drop(this.#find(type, callback, !!(typeof options === "object" ? options?.capture : options)));
  }

  #handler(type: string): Listener | undefined {
    for (const listener of this.listeners) if (listener.isHandler && listener.type === type) return listener;
  }

  getHandler(type: string): Callback | null {
    return this.#handler(type)?.callback ?? null;
  }

  setHandler(type: string, value: unknown): void {
    const old = this.#handler(type);
    const callback = value as Callback;
    if (typeof value !== "function") return this.drop(old);
    const call = callerOf(callback);
    if (old) Object.assign(old, { callback, call });
    else this.listeners = [...this.listeners, { type, callback, call, capture: false, once: false, isHandler: true }];
  }

  /** Dispatches an event here, and yields after each listener. */
  *dispatch(event: PathEvent | Event, isTrusted = true): Generator<void, Dispatch, void> {
    const dispatch = new Dispatch(this, event, isTrusted);
    while (dispatch.callNext()) yield;
    return dispatch;
  }
}

/** An event on its way, one listener at a time. */
export class Dispatch {
  /** Whether a listener threw. Its error has been reported. */
  threw = false;
  readonly #event: Event;
  readonly #type: string;
  readonly #progress: EventProgress;
  readonly #path: EventNode[];
  readonly #report: (error: unknown) => void;
  /** Negative while capturing, and from 0 on while bubbling: -3, -2, -1, 0, 1, 2 for a path of three. */
  #stop: number;
  readonly #lastStop: number;
  /** The node at that stop, the listeners that it had on arrival, and the next of those. */
  #node: EventNode;
  #listeners = NO_LISTENERS;
  #next = 0;

  constructor(node: EventNode, event: PathEvent | Event, isTrusted = true, report = reportUncaught) {
    const path = [node];
    for (let above = node.parent; above; above = above.parent) path.push(above);
    const progress = progressOf(event);
    progress.target = node.target;
    progress.isTrusted = isTrusted;
    progress.path = path;
    this.#event = event as Event;
    this.#type = event.type;
    this.#progress = progress;
    this.#path = path;
    this.#report = report;
    this.#stop = -path.length - 1;
    this.#lastStop = event.bubbles ? path.length - 1 : 0;
    this.#node = node;
  }

  get isCancelled(): boolean {
    return this.#event.defaultPrevented;
  }

  /** Calls the next listener. If there is none, it ends the dispatch and returns false. */
  callNext(): boolean {
    const progress = this.#progress;
    while (!progress.isStoppedAtOnce) {
      if (this.#next < this.#listeners.length) {
        const listener = this.#listeners[this.#next++];
        const isCapturing = this.#stop < 0;
        if (listener.type !== this.#type || listener.capture !== isCapturing || !listener.callback) continue;
        this.#call(listener);
        return true;
      }
      if (progress.isStopped || this.#stop === this.#lastStop) break;
      const stop = ++this.#stop;
      this.#node = this.#path[stop < 0 ? -stop - 1 : stop];
      this.#listeners = this.#node.listeners;
      this.#next = 0;
    }
    progress.currentTarget = null;
    progress.phase = NONE;
    progress.path = NO_PATH;
    progress.isStopped = false;
    progress.isStoppedAtOnce = false;
    return false;
  }

  #call(listener: Listener): void {
    const node = this.#node;
    this.#progress.currentTarget = node.target;
    this.#progress.phase = node === this.#path[0] ? AT_TARGET : listener.capture ? CAPTURING : BUBBLING;
    if (listener.once) node.drop(listener);
    try {
      const result = listener.call.call(node.target, this.#event);
      if (listener.isHandler && result === false) this.#event.preventDefault();
    } catch (error) {
      this.threw = true;
      this.#report(error);
    }
  }
}

const NO_LISTENERS: readonly Listener[] = [];

/** Gives a class `on…` attributes whose listeners are those of an EventNode. */
export function defineNodeHandlers<T extends object>(
  prototype: T,
  nodeOf: (target: T) => EventNode,
  types: string[],
): void {
  for (const type of types) {
    const name = `on${type}`;
    const accessors = {
      get [name](): unknown {
        return nodeOf(this as T).getHandler(type);
      },
      set [name](value: unknown) {
        nodeOf(this as T).setHandler(type, value);
      },
    };
    Object.defineProperty(prototype, name, Object.getOwnPropertyDescriptor(accessors, name)!);
  }
}

/** An EventTarget's methods, for objects whose listeners are those of an EventNode. */
export function targetMethods<T>(nodeOf: (target: T) => EventNode) {
  return {
    addEventListener(this: T, type: string, callback: Callback | null, options?: ListenerOptions): void {
      nodeOf(this).add(`${type}`, callback, options);
    },
    removeEventListener(this: T, type: string, callback: Callback | null, options?: ListenerOptions): void {
      nodeOf(this).remove(`${type}`, callback, options);
    },
    dispatchEvent(this: T, event: Event): boolean {
      fireAtOnce(nodeOf(this).dispatch(event, false));
      return !event.defaultPrevented;
    },
  };
}

/** Makes a class an EventTarget whose listeners are those of an EventNode. It is called after `defineInterface`. */
export function defineNodeTarget<T extends object>(
  constructor: { readonly prototype: T },
  nodeOf: (target: T) => EventNode,
  types: string[],
): void {
  for (const [name, value] of Object.entries(targetMethods(nodeOf))) {
    Object.defineProperty(constructor.prototype, name, { value, writable: true, configurable: true });
  }
  Object.setPrototypeOf(constructor, EventTarget);
  Object.setPrototypeOf(constructor.prototype, EventTarget.prototype);
  defineNodeHandlers(constructor.prototype, nodeOf, types);
}
