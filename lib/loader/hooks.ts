// Puts a ScriptLoader behind the runtime's `import`: https://nodejs.org/api/module.html#customization-hooks
//
// The same two functions serve `module.registerHooks()`, and the older `module.register()`, under which `next` is
// asynchronous. So they only ever return what `next` gives.

import { realpathSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { quote, runtime } from "../base/mod.ts";
import { commonJsFacade, jsonFacade, namesTakenFrom } from "./facades.ts";
import { isBare, isInside, type Resolved } from "./resolver.ts";
import type { ScriptLoader } from "./script_loader.ts";

/** An import of this leads to the worker's own script. */
export const ENTRY = "originfs:entry";

/** Begins the URL of the module that stands for a CommonJS one. The rest is that one's URL, and the names taken from it. */
const FACADE = "originfs:commonjs/";

/** The media types that make Deno compile a source, by the extension of its file. */
const DENO_TYPES: Record<string, string | undefined> = {
  ts: "application/typescript",
  mts: "application/typescript",
  tsx: "text/tsx",
  jsx: "text/jsx",
};

interface Context {
  readonly parentURL?: string;
  readonly conditions?: Iterable<string>;
  readonly importAttributes?: { readonly type?: string };
  readonly format?: string | null;
  readonly source?: string;
}

type Next = (target: string, context: Context) => object;

/** `require()` comes here only if a program has asked for Node's own, with `createRequire`. */
function isRequire({ conditions = [] }: Context): boolean {
  return [...conditions].includes("require");
}

/** The two hooks. */
export class ModuleHooks {
  readonly #loader: ScriptLoader;
  /** On the main thread, CommonJS and JSON stay Node's business: the program's own tools may be among them. */
  readonly #isWorker: boolean;
  /** The sources of the ES modules that have been loaded, by URL. */
  readonly #modules = new Map<string, string>();

  constructor(loader: ScriptLoader) {
    this.#loader = loader;
    this.#isWorker = loader.plan.entry !== undefined;
  }

  readonly resolve = (specifier: string, context: Context, next: Next): object => {
    const { parentURL } = context;
    if (specifier === ENTRY) return { url: this.#loader.plan.entry!.url, shortCircuit: true };
    const resolved = parentURL && !isRequire(context) && this.#loader.resolve(specifier, parentURL, "import");
    if (!resolved) return next(specifier, context);
    const url = this.#byImportMap(specifier, resolved, () => next(specifier, context)) ?? resolved.url;
    return { url: this.#facadeUrl(url, specifier, parentURL), shortCircuit: true };
  };

  /** On Deno, a name may lead to something other than the package of that name, or to another version of it. */
  #byImportMap(specifier: string, resolved: Resolved, next: () => object): string | undefined {
    const isName = isBare(specifier) || specifier.startsWith("npm:");
    if (!("Deno" in runtime.mainGlobal) || !isName) return undefined;
    try {
      const { url } = next() as { url: string };
      const isOther = url.startsWith("file:")
        ? !isInside(resolved, pathToFileURL(realpathSync(fileURLToPath(url))).href)
        : !url.startsWith("node:");
      return isOther ? url : undefined;
    } catch {
      // For a name that it cannot resolve, Deno throws, or makes up a file that is not there.
      return undefined;
    }
  }

  /** The URL of the ES module that stands for a CommonJS one. Any other URL stays as it is. */
  #facadeUrl(url: string, specifier: string, parentUrl: string): string {
    if (!this.#isWorker) return url;
    const names = namesTakenFrom(specifier, this.#modules.get(parentUrl) ?? "");
    // Node asks the `load` hook in any case. Deno runs a CommonJS file by itself.
    const mayNeedIt = names.length > 0 || ("Deno" in runtime.mainGlobal && /\.c?js$/.test(url));
    const needsIt = mayNeedIt && this.#loader.load(url, "import")?.format === "commonjs";
    return needsIt ? FACADE + encodeURIComponent(JSON.stringify([url, names])) : url;
  }

  readonly load = (fullUrl: string, context: Context, next: Next): object => {
    const isFacade = fullUrl.startsWith(FACADE);
    const [url, names]: [string, string[]] = isFacade
      ? JSON.parse(decodeURIComponent(fullUrl.slice(FACADE.length)))
      : [fullUrl, []];
    const isLeft = isRequire(context) || context.importAttributes?.type !== undefined;
    const source = isLeft ? undefined : this.#loader.load(url, "import");
    if (!source) {
      const rest = isRequire(context) ? next : this.#withKeptText(url, next);
      return isLeft ? rest(fullUrl, context) : this.#loadByRuntime(url, context, rest);
    }
    const asModule = (text: string) => ({ format: "module", source: text, shortCircuit: true });
    if (source.format === "module") {
      this.#modules.set(url, source.text);
      return asModule(source.text);
    }
    if (!this.#isWorker) return url.startsWith("file:") ? next(url, context) : asModule("export default {};");
    if (source.format === "json") return asModule(jsonFacade(source.text));
    return asModule(commonJsFacade(this.#loader, url, names));
  };

  /** Gives the runtime a service worker's TypeScript and JSON as they were when it was installed. */
  #withKeptText(url: string, next: Next): Next {
    // Anything else, such as WebAssembly, is not text.
    const extension = /\.(m?ts|tsx|jsx|json)(?:[?#]|$)/.exec(url)?.[1] ?? "";
    const source = extension ? this.#loader.keptText(url) : undefined;
    if (source === undefined) return next;
    return (target, context) => {
      const format = context.importAttributes?.type ?? context.format;
      if ("Deno" in runtime.mainGlobal) {
        const type = DENO_TYPES[extension];
        // Deno takes a hook's source as JavaScript, and compiles only what it has loaded itself.
        if (type) return next(`data:${type},${encodeURIComponent(source)}`, context);
        return { format, source, shortCircuit: true };
      }
      // Node's own step takes this in place of the file, and hooks such as tsx's still have their turn.
      return next(target, { ...context, format, source });
    };
  }

  /** A worker's TypeScript is a module whatever package.json says. Stripping its types is up to the runtime, or to tsx. */
  #loadByRuntime(url: string, context: Context, next: Next): object {
    if (!this.#isWorker || !/^file:[^?#]*\.(m?ts|tsx|jsx)([?#]|$)/.test(url)) return next(url, context);
    const { features, execArgv, env } = runtime.process();
    if (Reflect.get(features, "typescript")) return next(url, { ...context, format: "module-typescript" });
    const mayHaveHooks = "Deno" in runtime.mainGlobal ||
      /--(import|loader|experimental-loader)/.test(`${execArgv} ${env.NODE_OPTIONS}`);
    if (mayHaveHooks) return next(url, { ...context, format: "module" });
    throw new Error(
      `This Node cannot run ${quote(url)}. Use Node 22.18, --import tsx, the Vitest plugin or the Jest preset.`,
    );
  }
}
