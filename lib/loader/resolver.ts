// Finds the file for an import as a bundler for the browser does: by a package's `browser` condition, field or map, and
// without extensions. The choices are esbuild's.

import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { createResolver, type Resolver, type Rules } from "./enhanced_resolve.ts";
import type { HowLoaded } from "./plan.ts";

/** What a `browser` map leads to when it says `false`. */
export const EMPTY_MODULE = "originfs:empty";

const FIELDS: Record<HowLoaded, Pick<Rules, "conditionNames" | "mainFields">> = {
  import: { conditionNames: ["browser", "import", "module"], mainFields: ["browser", "module", "main"] },
  require: { conditionNames: ["browser", "require"], mainFields: ["browser", "main", "module"] },
};

/** What an import has led to. */
export interface Resolved {
  readonly url: string;
  /** The folder of the nearest package.json, if that is known. */
  readonly packageFolder?: string;
}

/** Whether a specifier begins with the name of a package, rather than with a path or a scheme. */
export function isBare(specifier: string): boolean {
  return !/^([./\\]|[a-z][a-z0-9+.-]*:)/i.test(specifier);
}

/** Whether a URL is in the package that an import has led to. */
export function isInside({ packageFolder }: Resolved, url: string): boolean {
  if (!packageFolder) return false;
  const folder = pathToFileURL(fs.realpathSync(packageFolder)).href;
  // A package's builds may have a package.json each, so only the folder with its name counts.
  const top = folder.replace(/(.*\/node_modules\/(@[^/]+\/)?[^/]+).*/, "$1");
  return url.startsWith(`${top}/`);
}

/** The resolver for one project. */
export class BrowserResolver {
  readonly #roots: readonly string[];
  readonly #conditions: readonly string[];
  readonly #resolvers: Partial<Record<HowLoaded, Resolver>> = {};

  /** `roots` are the folders in which a specifier that begins with "/" is looked for. `conditions` are the project's own. */
  constructor(roots: readonly string[], conditions: readonly string[] = []) {
    this.#roots = roots;
    this.#conditions = conditions;
  }

  #resolverFor(how: HowLoaded): Resolver {
    return this.#resolvers[how] ??= createResolver({
      mainFields: FIELDS[how].mainFields,
      conditionNames: [...FIELDS[how].conditionNames!, ...this.#conditions],
      aliasFields: ["browser"],
      extensions: [".js", ".mjs", ".ts", ".tsx", ".jsx", ".json"],
      extensionAlias: { ".js": [".js", ".ts", ".tsx"], ".mjs": [".mjs", ".mts"] },
      roots: [...this.#roots],
    });
  }

  /** Undefined if it leads to no file, as the name of one of Node's own modules does not. */
  resolve(specifier: string, folder: string, how: HowLoaded): Resolved | undefined {
    let resolved: Resolved | undefined;
    this.#resolverFor(how).resolve({}, folder, specifier, {}, (error, _, found) => {
      if (error || !found) return;
      const { path, query = "", fragment = "", descriptionFileRoot } = found;
      const url = path === false ? EMPTY_MODULE : pathToFileURL(path).href + query + fragment;
      resolved = { url, packageFolder: descriptionFileRoot };
    });
    return resolved;
  }
}
