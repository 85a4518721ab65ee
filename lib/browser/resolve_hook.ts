// Resolves imports as a bundler for the browser does: to a package's browser build, without extensions, and as modules.
import { existsSync, readFileSync, statSync } from "node:fs";

interface Resolved {
  url: string;
  format?: string | null;
}

type Exports = string | null | { [condition: string]: Exports };

const CONDITIONS = ["browser", "import", "module", "default"];

const ENDINGS = ["", ".js", ".mjs", ".ts", "/index.js", "/index.ts"];
const MODULE_SYNTAX = /^(import\s*[\w{*"']|export\s|await\s)|\bimport\.meta\b/m;

function pick(target: Exports | undefined): string | undefined {
  if (typeof target !== "object" || target === null) return target ?? undefined;
  return CONDITIONS.map((condition) => pick(target[condition])).find(Boolean);
}

/** The browser build of what a package's name has led to, if the package has one. */
function browserBuild(specifier: string, url: string): string | undefined {
  const [, name, subpath] = /^(?:npm:)?((?:@[^/]+\/)?[^/@.:][^/@:]*)(?:@[^/]+)?(\/.*)?$/.exec(specifier) ?? [];
  const at = url.lastIndexOf(`/node_modules/${name}/`);
  if (!name || at < 0) return undefined;
  const folder = `${url.slice(0, at)}/node_modules/${name}/`;
  const manifest = new URL("package.json", folder);
  const { exports } = existsSync(manifest) ? JSON.parse(readFileSync(manifest, "utf8")) : { exports: undefined };
  const target = exports?.[`.${subpath ?? ""}`] ?? (subpath ? undefined : exports);
  const build = pick(target?.browser);
  return build && new URL(build, folder).href;
}

function withExtension(specifier: string, parentUrl: string | undefined): string {
  if (!/^\.\.?\//.test(specifier) || !parentUrl?.startsWith("file:")) return specifier;
  const isFile = (candidate: string) => statSync(new URL(candidate, parentUrl), { throwIfNoEntry: false })?.isFile();
  return ENDINGS.map((ending) => specifier + ending).find(isFile) ?? specifier;
}

/** A browser does not ask package.json whether one of the program's own files is a module. */
function asModuleIfItIsOne(resolved: Resolved): Resolved {
  if (resolved.format?.startsWith("module")) return resolved;
  const url = new URL(resolved.url);
  const isOwnScript = url.protocol === "file:" && !url.pathname.includes("/node_modules/") &&
    /\.[jt]s$/.test(url.pathname);
  if (!isOwnScript || !existsSync(url) || !MODULE_SYNTAX.test(readFileSync(url, "utf8"))) return resolved;
  if (url.pathname.endsWith(".js")) return { ...resolved, format: "module" };
  return resolved.format === "commonjs-typescript" ? { ...resolved, format: "module-typescript" } : resolved;
}

/** The hook, for `module.registerHooks()` and for the older `module.register()`, under which `next` is asynchronous. */
export function resolve<Result extends Resolved | Promise<Resolved>>(
  specifier: string,
  context: { parentURL?: string; conditions?: Iterable<string> },
  next: (specifier: string, context: object) => Result,
): Result {
  // `require()` is left alone: what it loads was written for Node.
  if ([...context.conditions ?? []].includes("require")) return next(specifier, context);
  const redirect = (resolved: Resolved) => {
    const build = browserBuild(specifier, resolved.url);
    return build ? next(build, context) : asModuleIfItIsOne(resolved);
  };
  const result = next(withExtension(specifier, context.parentURL), context);
  return (result instanceof Promise ? result.then(redirect) : redirect(result)) as Result;
}
