// `storage` events, for what other connections do to localStorage.

import { LocalValues, type ValueChange } from "../records/mod.ts";
import type { Site } from "../site/mod.ts";
import { defineInterface, requireArguments, sites } from "../web/mod.ts";

/** StorageEvent, for where there is no DOM. */
export class PortableStorageEvent extends Event {
  readonly key: string | null;
  readonly oldValue: string | null;
  readonly newValue: string | null;
  readonly url: string;
  readonly storageArea: object | null;

  constructor(type: string, init?: EventInit & Partial<ValueChange> & { url?: string; storageArea?: object | null }) {
    requireArguments("StorageEvent", arguments.length, 1);
    super(type, init ?? {});
    const text = (value: unknown) => (value === undefined || value === null ? null : `${value}`);
    this.key = text(init?.key);
    this.oldValue = text(init?.oldValue);
    this.newValue = text(init?.newValue);
    this.url = init?.url === undefined ? "" : `${init.url}`;
    this.storageArea = init?.storageArea ?? null;
  }
}

defineInterface(PortableStorageEvent, "StorageEvent", { lengths: { constructor: 1 } });

/** Fires them at the global object from now on. */
export function fireStorageEvents(site: Site): void {
  new LocalValues(sites.of(site).shelf).watch((change) => {
    const { StorageEvent } = globalThis as unknown as { StorageEvent: typeof PortableStorageEvent };
    const event = new StorageEvent("storage", { ...change, url: globalThis.location.href });
    // A DOM's StorageEvent would refuse a Storage that is not its own.
    globalThis.dispatchEvent(Object.defineProperty(event, "storageArea", { value: site.localStorage }));
  });
}
