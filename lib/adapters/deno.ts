// What is particular to Deno.

import type { RuntimeAdapter } from "./adapter.ts";

const HOST_OBJECT = Symbol.for("Deno.core.hostObject");

/** The adapter for Deno. */
export class DenoAdapter implements RuntimeAdapter {
  readonly name = "Deno";
  #hasZeroTimer = false;

  /** Deno keeps its timers out of sight, so they are noticed as they are set. */
  watchTimers(global: typeof globalThis): () => void {
    const original = global.setTimeout;
    const watched = new Proxy(original, {
      apply: (target, receiver, args) => {
        this.#hasZeroTimer ||= !(args[1] > 1);
        return Reflect.apply(target, receiver, args);
      },
    });
    global.setTimeout = watched;
    return () => {
      if (global.setTimeout === watched) global.setTimeout = original;
    };
  }

  takeZeroTimer(): boolean {
    const hasZeroTimer = this.#hasZeroTimer;
    this.#hasZeroTimer = false;
    return hasZeroTimer;
  }

  /** Deno fires `error` and `unhandledrejection` at the global object by itself. */
  watchUncaught(): () => void {
    return () => {};
  }

  canClone(value: object): boolean {
    return HOST_OBJECT in value;
  }

  stackOf(error: Error): string | undefined {
    return error.stack;
  }

  /** Deno names the place only for a module. So the script is parsed as one, with an export that keeps it from running. */
  async addPlace(error: Error, source: string, url: string): Promise<void> {
    const unrunnable = `${source}\nexport { __notDeclaredAnywhere };`;
    const failure = await import(`data:text/javascript,${encodeURIComponent(unrunnable)}`).catch((error) => error);
    const [, line, column] = /:(\d+):(\d+)$/m.exec(`${failure?.message}`) ?? [];
    if (Number(line) <= source.split("\n").length) error.stack = `${error}\n    at ${url}:${line}:${column}`;
  }
}
