// A store: one file with any number of origins' storage in it.
import { SessionValues } from "../api/web_storage/mod.ts";
import { runtime } from "../base/mod.ts";
import {
  type Eviction,
  listGrants,
  parseOrigin,
  revokeGrant,
  Shelf,
  siteOf,
  storageKey,
  type VolumeOptions,
} from "../buckets/mod.ts";
import { openVolume } from "../kinds/mod.ts";
import type { StorageAccessGrant, StorageKey } from "../store/mod.ts";
import { callSync, type Consent, isUrl, ownRealm, sites, stores, toDictionary, webError } from "../web/mod.ts";
import { DEFAULT_CONSENT, parseOptions, type StoreOptions } from "./options.ts";
import { Site } from "./site.ts";
import { warnOfUnknownOptions } from "./unknown_options.ts";

/** What one origin keeps in one partition. */
export interface OriginUsage {
  /** Such as `https://example.com`. */
  origin: string;
  /** The partition; null for first-party storage. */
  topLevelSite: string | null;
  /** All the bytes that it uses, persistent ones included. */
  usage: number;
  /** The bytes in its persistent file system. */
  persistentUsage: number;
}

/** The `evict` event of a store. */
export interface EvictionEvent extends Event, Readonly<Eviction> {}

function toFilePath(path: unknown, problem: string): string {
  const name = isUrl(path) ? runtime.builtin("node:url").fileURLToPath(path.href) : path;
  if (typeof name !== "string" || name === "" || name.includes("\0")) throw new TypeError(problem);
  return name;
}

function toText(value: unknown, what: string): string {
  if (typeof value !== "string" && !isUrl(value)) throw new TypeError(`${what} must be a string or a URL`);
  return `${value}`;
}

/**
 * Opens a store, creating it if need be. Any number of processes and workers may have one store open at once.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 *
 * const store = openStore(":memory:", { quota: 10_000_000 });
 * const root = await store.origin("https://example.com").storage.getDirectory();
 * await root.getFileHandle("notes.txt", { create: true });
 * store.close();
 * ```
 *
 * @param path A file in a folder that exists, or ":memory:".
 * @throws {DOMException} If the file is not a store, is from a newer version or cannot be written; it is not altered.
 * @throws {TypeError} If an argument has a wrong type or value.
 */
export function openStore(path: string | URL, options?: StoreOptions): Store {
  const name = toFilePath(path, `openStore() needs the path of a file, or ":memory:"`);
  const { volume, consent } = parseOptions(options);
  return openConfigured(name, volume, consent);
}

/** The same, with options that are not public. */
export function openConfigured(
  name: string,
  options: VolumeOptions,
  consent: Consent = DEFAULT_CONSENT,
): Store {
  return stores.create(Store, { volume: callSync(() => openVolume(name, options)), consent });
}

/** The site for a storage key that has been checked. */
export function siteAt(store: Store, key: StorageKey, topLevelOrigin: string): Site {
  const { volume, consent } = stores.of(store);
  const state = { sessionValues: new SessionValues(), persistentAllowed: false, storageAccessActive: false };
  return sites.create(Site, {
    realm: ownRealm,
    store,
    shelf: new Shelf(volume, key),
    consent,
    topLevelOrigin,
    ...state,
  });
}

/** One SQLite file with any number of origins' storage in it. It fires `evict` for each bucket that it evicts. */
export class Store extends EventTarget {
  private constructor() {
    super();
    stores.attach(this);
    // Later, so that a listener's own calls do not run inside the write that caused the eviction.
    stores.of(this).volume.onEviction = (eviction) =>
      runtime.microtask(() => this.dispatchEvent(Object.assign(new Event("evict"), eviction)));
  }

  /**
   * The storage of the origin of `url`. With a `topLevelSite` of another site, it is that partition's own.
   *
   * @throws {DOMException} SecurityError if the URL has no origin, as `data:` URLs and `"null"` have none.
   * @throws {TypeError} If an argument is not a URL.
   */
  origin(url: string | URL, options?: { topLevelSite?: string | URL | null }): Site {
    const { volume } = stores.of(this);
    const given = toDictionary(options, "The options").topLevelSite ?? undefined;
    warnOfUnknownOptions(options, ["topLevelSite"], "store.origin()");
    const own = toText(url, "The origin");
    const top = given === undefined ? own : toText(given, "topLevelSite");
    return callSync(() => {
      volume.assertOpen();
      return siteAt(this, storageKey(own, given === undefined ? undefined : top), parseOrigin(top));
    });
  }

  /**
   * The origins that have storage or a quota here, one item for each partition, in order.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   */
  origins(): OriginUsage[] {
    const { volume } = stores.of(this);
    return callSync(() =>
      Shelf.totalsOfAll(volume).map(({ key, ...totals }) => ({
        origin: key.origin,
        topLevelSite: key.partition || null,
        ...totals,
      }))
    );
  }

  /**
   * The storage access grants that are in force.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   */
  storageAccessGrants(): StorageAccessGrant[] {
    const { volume } = stores.of(this);
    return callSync(() => listGrants(volume));
  }

  /**
   * Ends a storage access grant, if there is one. It takes an item of `storageAccessGrants()`, or any URLs of the
   * sites.
   *
   * @throws {TypeError} If a site is not a URL.
   */
  revokeStorageAccess(grant: { topLevelSite: string; site: string }): void {
    const { volume } = stores.of(this);
    const site = (key: "topLevelSite" | "site") => siteOf(parseOrigin(toText(grant?.[key], key)));
    callSync(() => revokeGrant(volume, site("topLevelSite"), site("site")));
  }

  /**
   * Writes a consistent, compact copy of the whole store to a new file, while it stays in use. It blocks this
   * thread until the copy is whole, which `snapshotAsync()` does not.
   *
   * @throws {DOMException} InvalidModificationError if the file exists; NotFoundError if its folder does not.
   */
  snapshot(path: string | URL): void {
    callSync(() => stores.of(this).volume.snapshot(toFilePath(path, "snapshot() needs the path of a new file")));
  }

  /**
   * The same as `snapshot()`, while the program's timers and I/O go on. If `signal` stops it, no file is left.
   *
   * @throws {DOMException} InvalidModificationError if the file exists; NotFoundError if its folder does not.
   */
  async snapshotAsync(path: string | URL, options?: { signal?: AbortSignal }): Promise<void> {
    const name = toFilePath(path, "snapshotAsync() needs the path of a new file");
    try {
      await stores.of(this).volume.snapshotAsync(name, options?.signal);
    } catch (error) {
      throw webError(error);
    }
  }

  /**
   * Flushes open access handles, discards unclosed streams and releases all locks. Work in flight, and any after this,
   * fails with an InvalidStateError. Closing twice does nothing.
   *
   * @throws {DOMException} QuotaExceededError if the disk is too full for what was buffered. The store is closed all
   * the same.
   */
  close(): void {
    callSync(() => stores.of(this).volume.close());
  }

  /** Closes the store at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }
}

/** The type of the store's own event. */
export interface Store {
  /** Listens for evictions made by this connection. */
  addEventListener(
    type: "evict",
    listener: (event: EvictionEvent) => void,
    options?: { once?: boolean; signal?: AbortSignal },
  ): void;
  /** Listens for any event. */
  addEventListener(...args: Parameters<EventTarget["addEventListener"]>): void;
}
