// Changes to the global object that can be undone.

import { runtime } from "../base/mod.ts";

/** The `navigator` of a runtime that has none. Libraries that find one go on to read it, so it has what later Nodes report. */
class Navigator {
  get userAgent(): string {
    return `Node.js/${parseInt(runtime.process().versions.node)}`;
  }

  get hardwareConcurrency(): number {
    return runtime.builtin("node:os").availableParallelism();
  }
}

/** A set of changes to global objects that can be undone exactly. */
export class GlobalPatch {
  readonly #undo: (() => void)[] = [];

  /** Defines one property in any way. */
  replace(target: object, name: string | symbol, descriptor: PropertyDescriptor): void {
    const old = Object.getOwnPropertyDescriptor(target, name);
    Object.defineProperty(target, name, { configurable: true, ...descriptor });
    this.#undo.push(() => (old ? Reflect.defineProperty(target, name, old) : Reflect.deleteProperty(target, name)));
  }

  /** Defines writable, non-enumerable properties, as a browser's classes and functions are. */
  define(target: object, values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) {
      this.replace(target, name, { value, writable: true, enumerable: false });
    }
  }

  /**
   * Defines getters, as a browser's `localStorage` and `navigator.storage` are, which a test can spy on. Each function is
   * called at the first use. Unlike in a browser, assigning replaces the value, because tests put their mocks in that way.
   */
  defineGetters(target: object, makers: Record<string, () => unknown>): void {
    for (const [name, make] of Object.entries(makers)) {
      let current: { value: unknown } | undefined;
      this.replace(target, name, {
        enumerable: false,
        get: () => (current ??= { value: make() }).value,
        set: (value) => current = { value },
      });
    }
  }

  remove(target: object, names: readonly string[]): void {
    this.define(target, Object.fromEntries(names.map((name) => [name, undefined])));
    for (const name of names) Reflect.deleteProperty(target, name);
  }

  /** Defines those of the globals that the runtime lacks. */
  fill(values: Record<string, unknown>): void {
    this.define(globalThis, Object.fromEntries(Object.entries(values).filter(([name]) => !(name in globalThis))));
  }

  /** Defines those of the runtime's own globals that a test runner's sandbox has left out. */
  fillFromRuntime(names: readonly (keyof typeof globalThis)[]): void {
    const missing = names.filter((name) => !(name in globalThis));
    this.defineGetters(globalThis, Object.fromEntries(missing.map((name) => [name, () => runtime.mainGlobal[name]])));
  }

  /**
   * Adds to `navigator`, which Node 20 first needs to be given. With "prototype" they are where a browser has them,
   * unless it is a mock that is a plain object.
   */
  navigator(values: Record<string, unknown>, place: "own" | "prototype" = "own"): void {
    if (!globalThis.navigator) {
      this.define(globalThis, { navigator: new Navigator() });
      this.fill({ Navigator });
    }
    if (place === "own") return this.define(navigator, values);
    const prototype = Object.getPrototypeOf(navigator);
    const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
    const getters = Object.entries(values).map(([name, value]) => [name, () => value]);
    // What `install()` has put on the object itself would hide the prototype's.
    this.remove(navigator, Object.keys(values).filter((name) => Object.hasOwn(navigator, name)));
    this.defineGetters(isPlain ? navigator : prototype, Object.fromEntries(getters));
  }

  /** Has `undo` do something more. */
  onUndo(action: () => void): void {
    this.#undo.push(action);
  }

  /** Restores everything. Calling it again does nothing. */
  readonly undo = (): void => {
    for (const action of this.#undo.splice(0).reverse()) action();
  };
}
