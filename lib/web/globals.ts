// Changes to the global object that can be undone.

import { runtime } from "../base/mod.ts";

/** A set of changes to global objects that can be undone exactly. */
export class GlobalPatch {
  readonly #undo: (() => void)[] = [];

  /** Defines writable, non-enumerable properties, as a browser's own globals are. */
  define(target: object, values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) {
      const old = Object.getOwnPropertyDescriptor(target, name);
      Object.defineProperty(target, name, { value, writable: true, configurable: true, enumerable: false });
      this.#undo.push(() => (old ? Object.defineProperty(target, name, old) : Reflect.deleteProperty(target, name)));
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

  /** Adds to `navigator`, which Node 20 first needs to be given. */
  navigator(values: Record<string, unknown>): void {
    // Libraries that find a navigator go on to read it, so this one has what later Nodes report.
    if (!globalThis.navigator) {
      const userAgent = `Node.js/${parseInt(process.versions.node)}`;
      const hardwareConcurrency = runtime.process().getBuiltinModule("node:os").availableParallelism();
      this.define(globalThis, { navigator: { userAgent, hardwareConcurrency } });
    }
    this.define(globalThis.navigator, values);
  }

  /** Restores everything. Calling it again does nothing. */
  readonly undo = (): void => {
    for (const action of this.#undo.splice(0).reverse()) action();
  };
}
