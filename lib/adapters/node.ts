// What is particular to Node.

import { runtime } from "../base/mod.ts";
import type { RuntimeAdapter, UncaughtListener } from "./adapter.ts";

/** Node keeps the timers of one delay in a list, in which each leads to the one that was set before it. */
interface Timer {
  readonly _idleNext?: Timer | null;
  readonly _onTimeout?: unknown;
  readonly _repeat?: number | null;
}

/** Under Jest, each test file loads the library anew. They share one hook, which finds their listeners here. */
const LISTENERS = Symbol.for("originfs.uncaughtListeners");

type Emit = (type: string, ...args: unknown[]) => boolean;

/**
 * Node and the test runners all learn of an uncaught error through `process.emit`. Standing before that, rather than
 * being one more listener, lets a page cancel an error for all of them, and leaves any other exactly as it was.
 */
function hookEmit(process: { emit: Emit }): Set<UncaughtListener> {
  const listeners = new Set<UncaughtListener>();
  const { emit } = process;
  let isAsking = false;
  let wasPassedOn = false;

  function isHandled(type: string, [error, promise]: unknown[]): boolean {
    isAsking = true;
    wasPassedOn = false;
    try {
      const handles = (listener: UncaughtListener) =>
        type === "uncaughtException"
          ? listener.onError(error)
          : listener.onRejection(error, promise as Promise<unknown>);
      return [...listeners].some(handles) || wasPassedOn;
    } finally {
      isAsking = false;
    }
  }

  const hooked: Emit = function (this: unknown, type, ...args) {
    const isUncaught = type === "uncaughtException" || type === "unhandledRejection";
    if (!isUncaught) return emit.call(this, type, ...args);
    if (!isAsking) return isHandled(type, args) || emit.call(this, type, ...args);
    // A runner's own listener on the window hands the error back to `process`. It must not be reported twice.
    wasPassedOn = emit.call(this, type, ...args);
    return wasPassedOn;
  };
  Object.defineProperty(process, "emit", { value: hooked, writable: true, configurable: true });
  return listeners;
}

/** The adapter for Node. */
export class NodeAdapter implements RuntimeAdapter {
  readonly name = "Node";
  readonly #cloneable = new WeakMap<object, boolean>();
  #lastTimer: Timer | undefined;

  /** Node's list has every timer, whoever sets it. */
  watchTimers(): () => void {
    return () => {};
  }

  takeZeroTimer(): boolean {
    let timer = runtime.peekAtTimers((newest) => (newest as Timer)._idleNext);
    while (timer?._repeat) timer = timer._idleNext;
    if (!timer?._onTimeout || timer === this.#lastTimer) return false;
    this.#lastTimer = timer;
    return true;
  }

  watchUncaught(listener: UncaughtListener): () => void {
    const process = runtime.mainGlobal.process as unknown as { emit: Emit; [LISTENERS]?: Set<UncaughtListener> };
    const listeners = process[LISTENERS] ??= hookEmit(process);
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  canClone(value: object): boolean {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === null) return false;
    if (!this.#cloneable.has(prototype)) {
      const symbols = Object.getOwnPropertySymbols(prototype);
      const hasMethod = symbols.some(({ description }) => description === "messaging_clone_symbol");
      this.#cloneable.set(prototype, hasMethod || this.canClone(prototype));
    }
    return this.#cloneable.get(prototype)!;
  }

  /** Node knows the place, but adds it to the stack only when the error passes through a script of `node:vm`. */
  stackOf(error: Error): string | undefined {
    const isFromLoader = () => /^\s+at .*node:internal\/modules\/esm/m.test(`${error.stack}`);
    if (error.name !== "SyntaxError" || "code" in error || !isFromLoader()) return error.stack;
    try {
      runtime.builtin("node:vm").runInNewContext("throw error", { error });
    } catch {
      // It is the same error.
    }
    return error.stack;
  }
}
