// What is behind a Store and a Site.
import type { Shelf, Volume } from "../buckets/mod.ts";
import type { ValueMap } from "../records/mod.ts";
import { Internals } from "./idl/internals.ts";
import type { Realm } from "./realm.ts";

/** The host's stand-ins for the user. */
export interface Consent {
  allowPersistent(origin: string, size: number): boolean | PromiseLike<boolean>;
  allowStorageAccess(origin: string, topLevelSite: string): boolean | PromiseLike<boolean>;
}

/** What the doors know of a site: the counterpart of one document in a browser. */
export interface Context {
  readonly realm: Realm;
  /** The Store that the site is of. */
  readonly store: object;
  readonly shelf: Shelf;
  readonly consent: Consent;
  readonly sessionValues: ValueMap;
  /** The origin of the top-level page. */
  readonly topLevelOrigin: string;
  /** Whether this site has been allowed persistent storage. */
  persistentAllowed: boolean;
  /** Whether this site has activated a storage access grant. */
  storageAccessActive: boolean;
  /** Set while the site is a page's. It gives the `serviceWorker` of a named bucket. */
  serviceWorkersIn?: (bucket: string) => object;
}

/** Lets the separate entry points reach the core behind a `Site`. */
export const sites: Internals<Context> = new Internals("a Site, as store.origin() returns");

/** Lets the separate entry points reach the core behind a `Store`. */
export const stores: Internals<{ volume: Volume; consent: Consent }> = new Internals("a Store, as openStore() returns");
