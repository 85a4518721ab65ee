/**
 * For a program that is not a test: give it a browser's globals for a site that it has chosen, or run code as a site in a
 * worker, so that one server can run many tenants' code. Importing this module changes nothing.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { installBrowser } from "@originfs/originfs/host";
 *
 * const uninstall = installBrowser(openStore(":memory:").origin("https://example.com"));
 * await caches.open("v1");
 * uninstall();
 * ```
 *
 * @module
 */

/// <reference types="../site/navigator.d.ts" />
import { native, runtime } from "../base/mod.ts";
import { LocalHost } from "../realm/host/mod.ts";
import { MessageSerializer } from "../realm/messages/mod.ts";
import { installRealm } from "../realm/mod.ts";
import { workerClassOf, WorkerFamily } from "../realm/workers/mod.ts";
import { type Site, warnOfUnknownOptions } from "../site/mod.ts";
import { sites, toDictionary } from "../web/mod.ts";

// It never runs. `deno compile` takes the workers' program along because of it.
void (() => import("../realm/worker_main.ts"));

/** The options of {@link startWorker}. */
export interface SiteWorkerOptions {
  /** As for `new Worker()`. Default: "classic". */
  type?: "classic" | "module";
  /** The worker's `name`. */
  name?: string;
  /** Hides `process` from it and from its own workers, for a library that would take it as a sign of Node. */
  hideNode?: boolean;
}

/** A [Worker](https://html.spec.whatwg.org/multipage/workers.html#dedicated-workers-and-the-worker-interface). */
export type SiteWorker = typeof globalThis extends { Worker: { prototype: infer OfDom } } ? OfDom : EventTarget & {
  /** Sends it a clone of a value. */
  postMessage(message: unknown, transfer?: object[] | { transfer?: object[] }): void;
  /** Ends it. Its locks go with it. */
  terminate(): void;
  /** Hears its messages. */
  onmessage: ((event: Event & { readonly data: unknown }) => unknown) | null;
  /** Hears its uncaught errors, and that its script could not be loaded. */
  onerror: ((event: Event & { readonly message?: string }) => unknown) | null;
};

/** Each site has a host of its own, so no tenant reaches another's object URLs. */
const hosts = new WeakMap<Site, LocalHost>();

function hostOf(site: Site): LocalHost {
  if (!hosts.has(site)) hosts.set(site, new LocalHost(sites.of(site, "The first argument")));
  return hosts.get(site)!;
}

/**
 * Does what importing `browser` does, for this site. If `browser` is imported afterwards, its `site`, `controls` and
 * `reset()` are this site's. Returns a function that ends the site's workers and channels, and restores the globals.
 *
 * @throws {TypeError} If the argument is not a Site.
 * @throws {DOMException} InvalidStateError if another site is installed.
 */
export function installBrowser(site: Site): () => void {
  const host = hostOf(site);
  return installRealm({ kind: "page", url: `${site.origin}/`, site, host }).dispose;
}

/** There is no page here, so a string that is not a URL is a path, as it is for `node:fs`. */
function toScriptUrl(reference: unknown): URL {
  const text = `${reference}`;
  const isUrl = /^[a-z][a-z0-9+.-]+:/i.test(text) && native.URL.canParse(text);
  return isUrl ? new native.URL(text) : runtime.builtin("node:url").pathToFileURL(text);
}

/**
 * Runs a script in a worker that has this site's storage, quota and locks. No global is set in this thread. The worker
 * is no sandbox: it has the process's permissions.
 *
 * @param script A path, a `file:`, `data:` or `blob:` URL, or a URL of the site, whose top is the working directory.
 * @throws {TypeError} If the first argument is not a Site.
 * @throws {DOMException} NotSupportedError if the store is in memory; SecurityError for another origin's script.
 */
export function startWorker(site: Site, script: string | URL, options?: SiteWorkerOptions): SiteWorker {
  const host = hostOf(site);
  const context = sites.of(site);
  const { hideNode, type, name } = toDictionary(options, "The options");
  warnOfUnknownOptions(options, ["type", "name", "hideNode", "credentials"], "startWorker()");
  const family = new WorkerFamily(context, new MessageSerializer(context), host);
  family.hidesNode = !!hideNode;
  const Worker = workerClassOf(family, toScriptUrl);
  return new Worker(script, { type, name }) as SiteWorker;
}
