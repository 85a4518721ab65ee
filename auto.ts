/**
 * Importing this module installs a browser's storage globals, on a store in memory. The environment variables
 * `ORIGINFS_STORE` and `ORIGINFS_ORIGIN` choose a file and an origin instead, so that workers and processes share them.
 * On Deno they are read only with `--allow-env`; without it, the store is in memory.
 *
 * @example
 * ```ts
 * import { reset, site } from "@originfs/originfs/auto";
 *
 * await (await site.storage.getDirectory()).getFileHandle("a.txt", { create: true });
 * await reset();
 * ```
 *
 * @module
 */
import { openStore, type Site, type Store } from "./lib/site/mod.ts";

/** What this module adds to `navigator`. Where the DOM's types are loaded, theirs apply. */
type StorageNavigator = typeof globalThis extends { document: unknown } ? object
  : Pick<Site, "storage" | "storageBuckets" | "webkitTemporaryStorage" | "webkitPersistentStorage">;

declare global {
  /** Has the installed site's storage. */
  interface Navigator extends StorageNavigator {}
}

function variable(name: string): string | undefined {
  const { Deno } = globalThis as { Deno?: { permissions?: { querySync(what: object): { state: string } } } };
  // A test that only wants the store in memory should need no permission, and see no prompt.
  if (Deno?.permissions && Deno.permissions.querySync({ name: "env", variable: name }).state !== "granted") {
    return undefined;
  }
  return process.env[name] || undefined;
}

/** The store behind the globals. */
export const store: Store = openStore(variable("ORIGINFS_STORE") ?? ":memory:");

/** The site behind the globals: `ORIGINFS_ORIGIN`, or `http://localhost`. */
export const site: Site = store.origin(variable("ORIGINFS_ORIGIN") ?? "http://localhost");

site.install();

/** Deletes the site's files, buckets and stored quotas, and ends its locks, for a fresh start between tests. It does so in a file too. */
export function reset(): Promise<void> {
  site.setQuota({ temporary: null, persistent: null });
  return site.clear();
}
