// Asks Jest's resolver and transformers for a worker's imports and modules, in versions 26 to 30.

import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { BrowserResolver, type HowLoaded, isBare } from "../loader/mod.ts";
import type { Bundler } from "../realm/host/mod.ts";

/** What we use of jest-resolve. */
export interface JestResolver {
  resolveStubModuleName(from: string, name: string, options: object): string | null;
  resolveModule(from: string, name: string, options: object): string;
}

interface Transformed {
  code: string;
  sourceMapPath?: string | null;
}

/** What we use of @jest/transform. Before version 27 it has no asynchronous method, and takes flags for options. */
export interface JestTransformer {
  shouldTransform(path: string): boolean;
  transformSource(
    path: string,
    source: string,
    instrument: false,
    dynamicImport: boolean,
    staticEsm: boolean,
  ): Transformed;
  transformSourceAsync?(path: string, source: string, options: object): Promise<Transformed>;
}

/** The bundler of one test file. */
export class JestBundler implements Bundler {
  readonly #root: string;
  readonly #resolver: JestResolver;
  readonly #transformer: JestTransformer;
  #forBrowser: BrowserResolver | undefined;

  constructor(root: string, resolver: JestResolver, transformer: JestTransformer) {
    this.#root = root;
    this.#resolver = resolver;
    this.#transformer = transformer;
  }

  // deno-lint-ignore require-await
  async resolveImport(specifier: string, parentUrl: string, how: HowLoaded): Promise<string | undefined> {
    const from = parentUrl.startsWith("file:") ? fileURLToPath(parentUrl) : join(this.#root, "worker.js");
    const options = { conditions: ["browser", how, "default"] };
    const asUrl = (path: string) => (isAbsolute(path) ? pathToFileURL(path).href : undefined);
    const mapped = this.#resolver.resolveStubModuleName(from, specifier, options);
    if (mapped) return asUrl(mapped);
    // Jest does not know a package's `browser` field.
    this.#forBrowser ??= new BrowserResolver([]);
    const inPackage = isBare(specifier) ? this.#forBrowser.resolve(specifier, dirname(from), how) : undefined;
    if (inPackage) return inPackage.url;
    try {
      return asUrl(this.#resolver.resolveModule(from, specifier, options));
    } catch {
      // The worker's own resolver knows a few more ways, and reports it if none leads anywhere.
      return undefined;
    }
  }

  /** An import asks for an ES module, which keeps `import.meta` and a top-level `await`. A transformer may ignore that. */
  async transform(url: string, how: HowLoaded): Promise<string | undefined> {
    const path = url.startsWith("file:") ? fileURLToPath(url) : undefined;
    if (!path || path.endsWith(".json") || !this.#transformer.shouldTransform(path)) return undefined;
    const source = readFileSync(path, "utf8");
    const isModule = how === "import";
    const options = {
      instrument: false,
      supportsDynamicImport: true,
      supportsStaticESM: isModule,
      supportsExportNamespaceFrom: isModule,
      supportsTopLevelAwait: isModule,
    };
    const { code, sourceMapPath } = await this.#transformer.transformSourceAsync?.(path, source, options) ??
      this.#transformer.transformSource(path, source, false, true, isModule);
    if (code === source) return undefined;
    if (!sourceMapPath || !existsSync(sourceMapPath)) return code;
    return `${code}\n//# sourceMappingURL=data:application/json;base64,${readFileSync(sourceMapPath, "base64")}`;
  }
}
