// Deno downloads an HTTP URL that `import()` leads to, even if a hook then gives the source. So it knows served modules
// under a scheme of their own, which shows only in stacks.

import type { ModuleHooks } from "./hooks.ts";
import type { ScriptLoader } from "./script_loader.ts";

type Hooks = Pick<ModuleHooks, "resolve" | "load">;

const PREFIX = "served+";

function plain(url: string): string {
  return /^served\+https?:/.test(url) ? url.slice(PREFIX.length) : url;
}

/** Gives a module its own address back in `import.meta`. Its lines keep their numbers. */
function withAddress(source: string, url: string): string {
  const mendMeta = `import.meta.url = ${JSON.stringify(url)}; import.meta.resolve = ((resolve) => (specifier) => ` +
    `resolve(specifier).replace(/^served\\+/, ""))(import.meta.resolve);`;
  const prologue = /\bimport\s*\.\s*meta\b/.test(source) ? mendMeta : "";
  return source.replace(/^(#!.*\n)?/, (hashbang) => hashbang + prologue);
}

export function withServedScheme({ resolve, load }: Hooks, loader: ScriptLoader): Hooks {
  const isServed = (url: string) =>
    /^https?:/.test(url) && (url === loader.plan.entry?.url || loader.servedText(url) !== undefined);
  return {
    resolve(specifier, context, next) {
      const parentURL = context.parentURL && plain(context.parentURL);
      const resolved = resolve(plain(specifier), { ...context, parentURL }, next) as { url: string };
      return isServed(resolved.url) ? { ...resolved, url: PREFIX + resolved.url } : resolved;
    },
    load(givenUrl, context, next) {
      const url = plain(givenUrl);
      const loaded = load(url, context, next) as { source?: unknown };
      const isOurs = url !== givenUrl && typeof loaded.source === "string";
      return isOurs ? { ...loaded, source: withAddress(loaded.source as string, url) } : loaded;
    },
  };
}
