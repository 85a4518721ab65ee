// `storage` events, for what other connections do to localStorage.

import { LocalValues, type ValueChange } from "../records/mod.ts";
import type { Site } from "../site/mod.ts";
import { defineInterface, requireArguments, sites } from "../web/mod.ts";

/** StorageEvent, for where there is no DOM. */
class PortableStorageEvent extends Event {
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

/** The class for the global object. A DOM's own refuses a Storage that is not the DOM's, so that one is extended. */
export function storageEventClass(): typeof PortableStorageEvent {
  const OfDom = Reflect.get(globalThis, "StorageEvent") as typeof PortableStorageEvent | undefined;
  if (!OfDom) return PortableStorageEvent;
  return class StorageEvent extends OfDom {
    constructor(...[type, init]: ConstructorParameters<typeof PortableStorageEvent>) {
      super(type, { ...init, storageArea: null });
      Object.defineProperty(this, "storageArea", { value: init?.storageArea ?? null });
    }
  };
}

/** Fires them at the global object from now on. */
export function fireStorageEvents(site: Site): void {
  new LocalValues(sites.of(site).shelf).watch((change) => {
    const { StorageEvent } = globalThis as unknown as { StorageEvent: typeof PortableStorageEvent };
    const init = { ...change, url: globalThis.location.href, storageArea: site.localStorage };
    globalThis.dispatchEvent(new StorageEvent("storage", init));
  });
}
