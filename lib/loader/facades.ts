// The ES modules that stand for CommonJS and for JSON.

import { initSync, parse } from "npm:cjs-module-lexer@2.3.0";
import type { ScriptLoader } from "./script_loader.ts";

/** The name of the symbol under which a worker's global object has its CommonJS modules. */
export const COMMON_JS = "originfs.commonJs";

function escaped(text: string): string {
  return text.replace(/[^\w]/g, "\\$&");
}

/** What the first group of a pattern has, at each of its matches. */
function capturesOf(pattern: string, source: string): string[] {
  return Array.from(source.matchAll(new RegExp(pattern, "g")), ([, capture]) => capture);
}

/**
 * The names that a module takes from one of its imports. A bundler lets it take any, even from a package such as lodash
 * whose names only show once it has run. A name too many does no harm, so the source need not be parsed.
 */
export function namesTakenFrom(specifier: string, source: string): string[] {
  if (!source.includes(specifier)) return [];
  const from = `\\s*from\\s*["']${escaped(specifier)}["']`;
  // import { a, b as c } from "…"
  const lists = capturesOf(`\\{([^{}]*)\\}${from}`, source);
  const listed = lists.flatMap((list) => list.split(",")).map((item) => /[\w$]+/.exec(item)?.[0] ?? "default");
  // import * as all from "…", and then all.a
  const namespaces = capturesOf(`\\*\\s*as\\s+([\\w$]+)${from}`, source);
  const members = namespaces.flatMap((namespace) => capturesOf(`${escaped(namespace)}\\.([\\w$]+)`, source));
  return [...new Set([...listed, ...members])];
}

/** The names that can be seen in a CommonJS module's source, and in those of the modules that it exports again. */
function namesExportedBy(loader: ScriptLoader, url: string, visited: Set<string>): string[] {
  const source = visited.has(url) ? undefined : loader.load(url, "require");
  visited.add(url);
  if (source?.format !== "commonjs") return [];
  initSync();
  let found;
  try {
    found = parse(source.text);
  } catch {
    // Running it will say what is wrong with it, if anything is.
    return [];
  }
  const others = found.reexports.flatMap((specifier) => loader.resolve(specifier, url, "require")?.url ?? []);
  return [...found.exports, ...others.flatMap((other) => namesExportedBy(loader, other, visited))];
}

function facade(all: string, byDefault: string, names: string[]): string {
  const exported = [...new Set(names)].filter((name) => name !== "default" && name.isWellFormed());
  const lines = exported.map((name, index) => {
    const quoted = JSON.stringify(name);
    return `const value${index} = all?.[${quoted}]; export { value${index} as ${quoted} };`;
  });
  return [`const all = ${all};`, `export default ${byDefault};`, ...lines].join("\n");
}

export function commonJsFacade(loader: ScriptLoader, url: string, takenNames: string[]): string {
  const all = `globalThis[Symbol.for("${COMMON_JS}")].exportsOf(${JSON.stringify(url)})`;
  // Vite and Babel give the default export of a module that was an ES module once. Node gives all of its exports.
  const byDefault = loader.plan.hasBundler ? "all?.__esModule ? all.default : all" : "all";
  return facade(all, byDefault, [...namesExportedBy(loader, url, new Set()), ...takenNames]);
}

export function jsonFacade(text: string): string {
  const value = JSON.parse(text);
  const hasNames = typeof value === "object" && value !== null && !Array.isArray(value);
  return facade(`JSON.parse(${JSON.stringify(text)})`, "all", hasNames ? Object.keys(value) : []);
}
