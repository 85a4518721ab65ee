// Events that travel along a path of targets. The runtimes' own know no parents, and keep their state to themselves.

import { monotonicNow, quote } from "../../base/mod.ts";
import type { EventFlags } from "./events.ts";

/** How far an event has got. */
export interface EventProgress {
  target: object | null;
  currentTarget: object | null;
  phase: number;
  /** From the target up. */
  path: readonly { readonly target: object }[];
  isStopped: boolean;
  isStoppedAtOnce: boolean;
  isCancelled: boolean;
  isTrusted: boolean;
}

export const NO_PATH: EventProgress["path"] = [];

let ownProgress: (event: object) => EventProgress | undefined;

/** An Event in all that a program can see. */
export class PathEvent {
  readonly #type: string;
  readonly #bubbles: boolean;
  readonly #cancelable: boolean;
  #timeStamp: number | undefined;
  readonly #progress: EventProgress = newProgress();

  static {
    ownProgress = (event) => (#progress in event ? event.#progress : undefined);
  }

  constructor(type: string, init?: EventFlags | null) {
    this.#type = `${type}`;
    this.#bubbles = !!init?.bubbles;
    this.#cancelable = !!init?.cancelable;
  }

  get type(): string {
    return this.#type;
  }

  get bubbles(): boolean {
    return this.#bubbles;
  }

  get cancelable(): boolean {
    return this.#cancelable;
  }

  get composed(): boolean {
    return false;
  }

  get timeStamp(): number {
    return this.#timeStamp ??= monotonicNow();
  }

  get isTrusted(): boolean {
    return this.#progress.isTrusted;
  }

  get target(): object | null {
    return this.#progress.target;
  }

  get srcElement(): object | null {
    return this.#progress.target;
  }

  get currentTarget(): object | null {
    return this.#progress.currentTarget;
  }

  get eventPhase(): number {
    return this.#progress.phase;
  }

  get defaultPrevented(): boolean {
    return this.#progress.isCancelled;
  }

  get returnValue(): boolean {
    return !this.#progress.isCancelled;
  }

  set returnValue(value: boolean) {
    if (!value) this.preventDefault();
  }

  get cancelBubble(): boolean {
    return this.#progress.isStopped;
  }

  set cancelBubble(value: boolean) {
    this.#progress.isStopped ||= !!value;
  }

  composedPath(): object[] {
    return this.#progress.path.map(({ target }) => target);
  }

  preventDefault(): void {
    this.#progress.isCancelled ||= this.#cancelable;
  }

  stopPropagation(): void {
    this.#progress.isStopped = true;
  }

  stopImmediatePropagation(): void {
    this.#progress.isStopped = true;
    this.#progress.isStoppedAtOnce = true;
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Event { type: ${quote(this.#type)} }`;
  }
}

Object.setPrototypeOf(PathEvent.prototype, Event.prototype);
Object.defineProperty(PathEvent.prototype, "constructor", { value: Event });

function newProgress(): EventProgress {
  return {
    target: null,
    currentTarget: null,
    phase: 0,
    path: NO_PATH,
    isStopped: false,
    isStoppedAtOnce: false,
    isCancelled: false,
    isTrusted: false,
  };
}

/** The progress of an event. One of the runtime's own is given properties that show it. */
export function progressOf(event: PathEvent | Event): EventProgress {
  const own = ownProgress(event);
  if (own) return own;
  const progress = newProgress();
  Object.defineProperties(event, {
    target: { get: () => progress.target, configurable: true },
    currentTarget: { get: () => progress.currentTarget, configurable: true },
    eventPhase: { get: () => progress.phase, configurable: true },
    stopPropagation: {
      value: () => {
        progress.isStopped = true;
      },
      configurable: true,
    },
    stopImmediatePropagation: {
      value: () => {
        progress.isStopped = true;
        progress.isStoppedAtOnce = true;
      },
      configurable: true,
    },
  });
  // jsdom does not let this one be replaced.
  Reflect.defineProperty(event, "isTrusted", { get: () => progress.isTrusted, configurable: true });
  return progress;
}
