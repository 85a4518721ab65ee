// The project whose code a site runs: its files, and the test runner that transforms them.

import { runtime } from "../../base/mod.ts";
import { originOfUrl } from "../../buckets/mod.ts";
import type { LoaderServices } from "../../loader/mod.ts";
import type { Realm } from "../../web/mod.ts";

/** Vite, or Jest's resolver and transformers. */
export type Bundler = Pick<LoaderServices, "resolveImport" | "transform">;

/** Which files are behind the site's URLs. It is plain data, since workers get it too. */
export interface SiteLayout {
  /** The folders that stand for the site's top, in the order in which they are searched. */
  readonly roots: readonly string[];
  /** The path at which that top is, with a slash at each end. */
  readonly base: string;
  /** Whether `fetch` finds these files, as it does under Vite. Otherwise only scripts are looked for there. */
  readonly isServed: boolean;
  /** A classic script that runs in each worker before its own. */
  readonly prelude?: string;
}

/** What a test runner's plugin tells the host. */
export interface Project {
  readonly layout: SiteLayout;
  readonly bundler: Bundler | undefined;
}

/** A bundler would find a script that is named without its extension. */
export const SCRIPT_ENDINGS = ["", ".js", ".mjs", ".ts"];

/** With no plugin, the site's top is Vitest's root or the working directory, as under a development server. */
export function defaultLayout(): SiteLayout {
  const { __vitest_worker__: vitest } = globalThis as { __vitest_worker__?: { config?: { root?: string } } };
  const root = vitest?.config?.root;
  return { roots: [...root ? [root] : [], runtime.process().cwd()], base: "/", isServed: false };
}

/** Whether a URL is of a site's origin, or of the DOM's, which keeps its own `location` when the site is given another. */
export function isOwnUrl({ dom, global }: Realm, siteOrigin: string, url: URL): boolean {
  const origin = originOfUrl(url);
  return origin === siteOrigin || (dom !== undefined && origin !== undefined && origin === global.location?.origin);
}

/**
 * The file at a `file:` URL, or at one of the site's own, as a `file:` URL without a query. Each of `endings` is tried
 * after its name. Undefined if there is none.
 */
export function findSiteFile(
  { roots, base }: SiteLayout,
  url: URL,
  endings: readonly string[] = [""],
): string | undefined {
  const { fileURLToPath, pathToFileURL } = runtime.builtin("node:url");
  const { statSync } = runtime.builtin("node:fs");
  const isFile = (candidate: string) => {
    try {
      return statSync(fileURLToPath(candidate)).isFile();
    } catch {
      return false;
    }
  };
  const path = url.pathname.startsWith(base) ? url.pathname.slice(base.length - 1) : url.pathname;
  let places = roots.map((root) => pathToFileURL(root).href.replace(/\/$/, "") + path);
  // This is how Vite names a file outside its root.
  if (path.startsWith("/@fs/")) places = [`file://${path.slice("/@fs".length)}`];
  if (url.protocol === "file:") places = [`file://${url.host}${url.pathname}`, ...places];
  return places.flatMap((place) => endings.map((ending) => place + ending)).find(isFile);
}
