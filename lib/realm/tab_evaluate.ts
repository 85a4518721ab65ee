// The tab's side of `tab.evaluate()`. A function arrives as its source, which the test's compiler may have rewritten.

import type { Agent, Post } from "./calls/mod.ts";
import type { WorkerScope } from "./worker_scope.ts";

/** The functions that Vitest and esbuild make compiled code call, by name. */
const COMPILER_HELPERS = {
  __vite_ssr_dynamic_import__: "(url) => import(url)",
  __name: "(named) => named",
};

/** Vitest turns each use of an import into a property of a variable. The shorter name is for a file with `vi.mock()`. */
const USE_OF_IMPORT = /\b(__vi(?:te_ssr)?_import_\d+__)(?:\.([\w$]+))?/g;

/** Makes a use of one of the test's imports say what is wrong, even in a callback that runs later. */
function explainImportsIn(source: string): void {
  const uses = [...source.matchAll(USE_OF_IMPORT)];
  for (const [, variable] of uses) {
    const usesOfVariable = uses.filter(([, other]) => other === variable);
    const names = new Set(usesOfVariable.map(([, , name = "default"]) => name));
    const what = names.has("default") ? "a module" : [...names].join(", ");
    const get = () => {
      const advice = "Pass a value as the argument of evaluate(), or call import() inside the function.";
      throw new ReferenceError(`A function in a tab cannot use ${what}, which the test has imported. ${advice}`);
    };
    Object.defineProperty(globalThis, variable, { get, configurable: true });
  }
}

/** Runs an expression. If its value is a function, that is called with the argument. */
export async function evaluate(agent: Agent, scope: WorkerScope, source: string, argument: Post): Promise<Post> {
  const { serializer } = agent;
  const url = serializer.realm.url!;
  const result = await agent.inTask(() => {
    for (const [name, helper] of Object.entries(COMPILER_HELPERS)) {
      if (source.includes(name)) scope.runScript(`globalThis.${name} ??= ${helper};`, url);
    }
    explainImportsIn(source);
    // Vitest takes a page's address in a stack for a file's, and loses the test's result if it is a folder's.
    const value = scope.runScript(`${source}\n//# sourceURL=originfs:evaluate`, url);
    return typeof value === "function" ? value(serializer.unpack(argument.mail)?.value) : value;
  });
  const packing = serializer.packOrNothing(result);
  await packing.reading;
  return agent.postOf(packing);
}
