// Runs a worker's CommonJS. Node's own `require` would give a package's files the builds for Node that they ask for.

import Module, { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runtime } from "../base/mod.ts";
import type { ScriptLoader } from "./script_loader.ts";

/** Node's loader gives a module's code whatever `require` the module has, and keeps its source map. */
interface CompilableModule {
  exports: unknown;
  filename: string;
  require(specifier: string): unknown;
  _compile(source: string, filename: string): void;
}

/** The CommonJS modules of one thread. */
export class CommonJsModules {
  readonly #loader: ScriptLoader;
  readonly #modules = new Map<string, { exports: unknown }>();

  constructor(loader: ScriptLoader) {
    this.#loader = loader;
  }

  /** The exports of the module at a URL, which runs if it has not yet. */
  exportsOf(url: string): unknown {
    const known = this.#modules.get(url);
    if (known) return known.exports;
    const source = this.#loader.load(url, "require");
    const path = url.startsWith("file:") ? fileURLToPath(url) : join(runtime.process().cwd(), "virtual.cjs");
    if (!source || source.format === "module") return createRequire(path)(path);

    const module = new Module(path) as unknown as CompilableModule;
    module.filename = path;
    module.require = (specifier) => {
      const resolved = this.#loader.resolve(specifier, url, "require");
      return resolved ? this.exportsOf(resolved.url) : createRequire(path)(specifier);
    };
    this.#modules.set(url, module);
    try {
      if (source.format === "json") module.exports = JSON.parse(source.text);
      else module._compile(source.text, path);
    } catch (error) {
      this.#modules.delete(url);
      throw error;
    }
    return module.exports;
  }
}
