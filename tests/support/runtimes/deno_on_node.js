// `Deno.test` and its steps, for Node. A test that is left out here has to say why.
import { test } from "node:test";
import "./newer_javascript.js";

/** Gives `register`, which is node:test's `test` or a test's own, the arguments that Deno takes. */
function declare(register, nameOrDefinition, body) {
  const definition = typeof nameOrDefinition === "string" ? { name: nameOrDefinition, fn: body } : nameOrDefinition;
  const { name, fn, ignore, reason } = definition;
  if (ignore && reason) return register(name, { skip: reason });
  return register(name, (context) => {
    if (ignore) throw new Error("A test that does not run on Node has to say why: use testOnDeno(reason, name, fn)");
    return fn({ step: (...args) => declare(context.test.bind(context), ...args) });
  });
}

// Scripts are rewritten to use this name. With a global named Deno, the library would take Node for Deno.
globalThis.denoOnNode = { test: (...args) => void declare(test, ...args) };
