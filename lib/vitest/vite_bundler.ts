// Asks a project's Vite for a worker's imports and modules.
//
// A module goes through the plugins as it would for a browser, up to the last of them. That one would turn its imports into
// addresses of a server, and with Vitest's settings would choose packages' builds for Node. So the code is taken just
// before it, and each import is asked about by itself.

import { AsyncLocalStorage } from "node:async_hooks";
import { Buffer } from "node:buffer";
import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { BrowserResolver, EMPTY_MODULE, type HowLoaded, isBare, isInside, readText } from "../loader/mod.ts";
import type { Bundler, SiteLayout } from "../realm/host/mod.ts";
import { definitions } from "./definitions.ts";
import type { HookContext, Loaded, PluginContainer, Server, UserConfig } from "./vite_types.ts";

/** The scheme of the URLs for modules that are no files. */
const VIRTUAL = "vite:";

/** The call that Vite's hooks are running for, if it is one of ours. */
interface Call {
  readonly bundler: ViteBundler;
  readonly how: HowLoaded;
  /** The module that is being transformed, and then its result. */
  readonly id?: string;
  result?: { code: string; map: { mappings: string } | null };
}

const calls = new AsyncLocalStorage<Call>();

function isOfNode(id: string): boolean {
  return isBuiltin(id) || id.startsWith("__vite-browser-external");
}

function splitQuery(text: string): [path: string, query: string] {
  const at = text.indexOf("?");
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at)];
}

function idOf(url: string): string {
  if (url.startsWith(VIRTUAL)) return decodeURIComponent(url.slice(VIRTUAL.length));
  const [file, query] = splitQuery(url);
  return fileURLToPath(file).replaceAll("\\", "/") + query;
}

function urlOf(id: string): string {
  const [path, query] = splitQuery(id);
  return isAbsolute(path) && !/^\/@|\0/.test(path)
    ? pathToFileURL(path).href + query
    : VIRTUAL + encodeURIComponent(id);
}

/** The bundler of one project. */
export class ViteBundler implements Bundler {
  readonly layout: SiteLayout;
  readonly #server: Server;
  readonly #resolver: BrowserResolver;
  /** The source of `import.meta.env`. */
  readonly #environment: string;

  /** `given` is the configuration before Vitest changed it. */
  constructor(server: Server, given: UserConfig) {
    const { root, publicDir, base } = server.config;
    const { prelude, environment } = definitions(server.config, given);
    const conditions = given.resolve?.conditions?.filter((name) => name !== "node") ?? [];
    this.layout = {
      roots: publicDir ? [publicDir, root] : [root],
      base: base.startsWith("/") ? base : "/",
      isServed: true,
      prelude,
    };
    this.#server = server;
    this.#resolver = new BrowserResolver([], ["development", ...conditions]);
    this.#environment = environment;
  }

  static get current(): ViteBundler | undefined {
    return calls.getStore()?.bundler;
  }

  get #container(): PluginContainer {
    return this.#server.environments?.client?.pluginContainer ?? this.#server.pluginContainer;
  }

  async resolveImport(specifier: string, parentUrl: string, how: HowLoaded): Promise<string | undefined> {
    const hasId = parentUrl.startsWith("file:") || parentUrl.startsWith(VIRTUAL);
    const importer = hasId ? idOf(parentUrl) : join(this.#server.config.root, "index.html");
    const resolved = await calls.run({ bundler: this, how }, () => this.#container.resolveId(specifier, importer));
    // A worker here may use Node's own modules, for which Vite would give an empty one.
    if (!resolved || isOfNode(resolved.id)) return undefined;
    return resolved.id === EMPTY_MODULE ? EMPTY_MODULE : urlOf(resolved.id);
  }

  /** For `resolveId`, which comes after the aliases: a package's build for the browser, unless a plugin has a say. */
  async resolvePackage(
    context: HookContext,
    specifier: string,
    importer: string | undefined,
  ): Promise<string | undefined> {
    if (!importer || !isBare(specifier)) return undefined;
    const folder = isAbsolute(importer) ? dirname(splitQuery(importer)[0]) : this.#server.config.root;
    const found = this.#resolver.resolve(specifier, folder, calls.getStore()!.how);
    if (!found) return undefined;
    if (found.url === EMPTY_MODULE) return EMPTY_MODULE;
    const others = await calls.exit(() => context.resolve(specifier, importer, { skipSelf: true })).catch(() => null);
    const isReplaced = others && !isOfNode(others.id) && !isInside(found, urlOf(others.id));
    return isReplaced ? others.id : idOf(found.url);
  }

  async transform(url: string, how: HowLoaded): Promise<string | undefined> {
    if (!url.startsWith("file:") && !url.startsWith(VIRTUAL)) return undefined;
    const id = idOf(url);
    // Vite does not run its plugins over the code of packages either. It bundles them beforehand.
    if (/\/node_modules\/[^?]*\.([cm]?js|json)$/.test(id) || id.endsWith(".cjs")) return undefined;
    const found = await this.#container.load(id) ?? readText(splitQuery(id)[0]);
    const loaded: Loaded = typeof found === "string" ? { code: found } : found;
    // From version 8 on, Vite's own plugins go by this.
    const moduleType = loaded.moduleType ?? /\.[cm]?(json|css|tsx|ts|jsx)$/.exec(id)?.[1];
    const call: Call = { bundler: this, how, id };
    try {
      await calls.run(call, () => this.#container.transform(loaded.code, id, { inMap: loaded.map, moduleType }));
    } catch (error) {
      if (!call.result) throw error;
    }
    const { code, map } = call.result!;
    const source = `${this.#headerOf(id, code)}\n${code}`;
    if (!map?.mappings) return source;
    // The semicolon stands for the header's line.
    const encoded = Buffer.from(JSON.stringify({ ...map, mappings: `;${map.mappings}` })).toString("base64");
    return `${source}\n//# sourceMappingURL=data:application/json;base64,${encoded}`;
  }

  /** For the `transform` hook. Throwing is the one way to keep a module from the plugins that come after this one. */
  static takeResult(context: HookContext, code: string, id: string): void {
    const call = calls.getStore();
    if (call?.id !== id || call.result) return;
    call.result = { code, map: context.getCombinedSourcemap() };
    throw new Error("The module has been taken for a worker");
  }

  /** One line that gives a module the `import.meta` that Vite's server would. */
  #headerOf(id: string, code: string): string {
    if (!/import\.meta|__vite_ssr_import_meta__/.test(code)) return "";
    const { root } = this.#server.config;
    const [file] = splitQuery(id);
    const path = relative(root, file).replaceAll("\\", "/");
    const address = this.layout.base + (path.startsWith("../") ? `@fs/${file.replace(/^\//, "")}` : path);
    return [
      `import.meta.url = new URL(${JSON.stringify(encodeURI(address))}, location.origin).href;`,
      `import.meta.env = ${this.#environment};`,
      // Vitest has given `import.meta` this name by now.
      "const __vite_ssr_import_meta__ = import.meta;",
    ].join(" ");
  }
}
