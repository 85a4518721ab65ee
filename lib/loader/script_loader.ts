// Where an import leads, and what code is there. Every kind of script and every runtime's hooks ask this one class.

import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { type Link, native, runtime } from "../base/mod.ts";
import { KeptModules } from "./kept_modules.ts";
import type { HowLoaded, LoaderPlan, LoaderServices } from "./plan.ts";
import { BrowserResolver, EMPTY_MODULE, isBare, type Resolved } from "./resolver.ts";
import { canBeCommonJs, isCommonJs, readText } from "./syntax.ts";

/** The code at a URL. */
export interface Source {
  readonly format: "module" | "commonjs" | "json";
  readonly text: string;
}

const isHttp = (url: string): boolean => /^https?:/.test(url);
const isInPackage = (url: string): boolean => url.includes("/node_modules/");

/** A specifier without the scheme and the version with which Deno names a package of npm. */
function withoutNpmScheme(specifier: string): string {
  return specifier.replace(/^npm:\/?((?:@[^/]+\/)?[^/@]+)(?:@[^/]+)?/, "$1");
}

/** The loader of one thread. */
export class ScriptLoader {
  readonly plan: LoaderPlan;
  readonly #host: Link<LoaderServices> | undefined;
  readonly #resolver: BrowserResolver;
  readonly #kept: KeptModules;
  readonly #served = new Map<string, string | undefined>();
  readonly #sources = new Map<string, Source | undefined>();

  /** The main thread has no `host`, and so only the disk. */
  constructor(plan: LoaderPlan, host: Link<LoaderServices> | undefined) {
    this.plan = plan;
    this.#host = host;
    this.#kept = new KeptModules(plan, host);
    this.#resolver = new BrowserResolver(plan.roots);
  }

  /** Undefined leaves it to the runtime, which knows its own modules and may have hooks or an import map. */
  resolve(specifier: string, parentUrl: string, how: HowLoaded): Resolved | undefined {
    return this.#kept.answer(["resolve", how, parentUrl, specifier], () => this.#resolve(specifier, parentUrl, how));
  }

  #resolve(specifier: string, parentUrl: string, how: HowLoaded): Resolved | undefined {
    if (specifier.startsWith("blob:") && this.#host) return { url: specifier };
    const { origin, roots, hasBundler } = this.plan;
    const address = this.#addressOf(specifier, parentUrl);
    if (address && this.servedText(address) !== undefined) return { url: address };
    if (address && isHttp(parentUrl)) specifier = address;
    const request = origin && specifier.startsWith(`${origin}/`)
      ? decodeURI(specifier.slice(origin.length))
      : withoutNpmScheme(specifier);
    if (/^(node|data|file|https?|jsr):/.test(request)) return undefined;

    // A package's files find each other without the bundler, which would take a call to another thread for each.
    const isWithinPackage = isInPackage(parentUrl) && !isBare(request) && !request.includes("?");
    const url = hasBundler && !isWithinPackage
      ? this.#host!.askSync("resolveImport", request, parentUrl, how)
      : undefined;
    if (url) return { url };
    const folder = parentUrl.startsWith("file:")
      ? dirname(fileURLToPath(parentUrl))
      : roots.at(-1) ?? runtime.process().cwd();
    return this.#resolver.resolve(request, folder, how);
  }

  /** The URL that a browser would ask a server for, if a server may answer. */
  #addressOf(specifier: string, parentUrl: string): string | undefined {
    const { origin, servedTo } = this.plan;
    if (!servedTo || isBare(specifier)) return undefined;
    const base = !isHttp(parentUrl) && specifier.startsWith("/") ? origin : parentUrl;
    const href = native.URL.canParse(specifier, base) ? new native.URL(specifier, base).href : "";
    return isHttp(href) ? href : undefined;
  }

  /** The script that a service worker or the test's server has at a URL, if any does. */
  servedText(url: string, isForImportScripts = false): string | undefined {
    const { servedTo } = this.plan;
    if (!servedTo || !isHttp(url)) return undefined;
    if (!this.#served.has(url)) {
      this.#served.set(url, this.#host!.askSync("findScript", url, servedTo.ownerId, { isForImportScripts }));
    }
    return this.#served.get(url);
  }

  /** Undefined leaves it to the runtime, as for TypeScript that no bundler transforms. */
  load(url: string, how: HowLoaded): Source | undefined {
    const key = `${how} ${url}`;
    if (!this.#sources.has(key)) this.#sources.set(key, this.#read(url, how));
    return this.#sources.get(key);
  }

  /** The text of a script as it is stored, for running it as a classic one. */
  readText(url: string): string {
    const { entry } = this.plan;
    if (url === entry?.url && entry.source !== undefined) return entry.source;
    if (!url.startsWith("file:")) return this.#host!.askSync("readText", url);
    return this.#kept.answer(["text", url], () => readText(fileURLToPath(url)), url);
  }

  /**
   * For a service worker's file that is left to the runtime: the text that it was installed with. Undefined while the
   * disk has that text, since only what Deno reads from there has its own line numbers in a stack.
   */
  keptText(url: string): string | undefined {
    if (!this.plan.kept || !url.startsWith("file:")) return undefined;
    const text = this.readText(url);
    const path = fileURLToPath(url);
    return existsSync(path) && readText(path) === text ? undefined : text;
  }

  #read(url: string, how: HowLoaded): Source | undefined {
    const isEntry = url === this.plan.entry?.url;
    if (url === EMPTY_MODULE) return { format: "commonjs", text: "" };
    if (url.startsWith("blob:") || (isEntry && !url.startsWith("file:"))) {
      return this.#host && { format: "module", text: this.readText(url) };
    }
    if (/^(node|data):/.test(url)) return undefined;
    const served = this.servedText(url);
    if (served !== undefined) return { format: "module", text: served };
    return this.#kept.answer(["load", how, url], () => this.#readFromProject(url, how, isEntry), url);
  }

  #readFromProject(url: string, how: HowLoaded, isEntry: boolean): Source | undefined {
    const text = this.plan.hasBundler ? this.#host!.askSync("transform", url, how) : undefined;
    if (text !== undefined) {
      // Vite's modules are all ES modules, also those that import and export nothing. Jest's are often CommonJS.
      const usesCommonJs = /\b(require|exports)\b/.test(text) && canBeCommonJs(text);
      return { format: usesCommonJs ? "commonjs" : "module", text };
    }
    const { protocol, pathname } = new native.URL(url);
    if (protocol !== "file:" || !/(\.[cm]?js|\.json|\/[^./]*)$/.test(pathname)) return undefined;
    const source = isEntry ? this.readText(url) : readText(fileURLToPath(url));
    if (pathname.endsWith(".json")) return { format: "json", text: source };
    return { format: !isEntry && isCommonJs(fileURLToPath(url), source) ? "commonjs" : "module", text: source };
  }
}
