// A worker's timers. A browser's are numbers, which can be posted. The runtime's are objects, which it can also clear by
// their numbers.

import type { GlobalPatch } from "../web/mod.ts";

/** Node's own `fetch` calls `unref()` on its timers, and so do many packages. They have to keep getting objects. */
const NEEDS_OBJECTS = /\b(node|ext):|[/\\]node_modules[/\\]/;

/** The frame of a stack that has called `callee`. */
function callerOf(callee: (...args: never[]) => unknown): string {
  const holder = { stack: "" };
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(holder, callee);
  Error.stackTraceLimit = stackTraceLimit;
  return `${holder.stack}`;
}

function withNumbers(setTimer: (...args: never[]) => unknown): unknown {
  return new Proxy(setTimer, {
    apply: function call(target, _, args): unknown {
      const timer = Reflect.apply(target, undefined, args);
      return NEEDS_OBJECTS.test(callerOf(call)) ? timer : Number(timer);
    },
  });
}

/** Gives the program's own code numbers for its timers. */
export function numberTimers(patch: GlobalPatch, global: typeof globalThis): void {
  patch.define(global, { setTimeout: withNumbers(global.setTimeout), setInterval: withNumbers(global.setInterval) });
}
