// `storage` events, for what other connections do to localStorage.

import { LocalValues, type ValueChange } from "../records/mod.ts";
import type { Site } from "../site/mod.ts";
import { defineInterface, requireArguments, sites } from "../web/mod.ts";

type StorageEventInit = EventInit & Partial<ValueChange> & { url?: string; storageArea?: object | null };

/** The arguments of `initStorageEvent()`. */
type OldArguments = [string, boolean?, boolean?, string?, string?, string?, string?, object?];

function fieldsOf(init: StorageEventInit | undefined) {
  const text = (value: unknown) => (value === undefined || value === null ? null : `${value}`);
  return {
    key: text(init?.key),
    oldValue: text(init?.oldValue),
    newValue: text(init?.newValue),
    url: init?.url === undefined ? "" : `${init.url}`,
    storageArea: init?.storageArea ?? null,
  };
}

/** The class for the global object. A DOM's own refuses a Storage that is not the DOM's, so that one is extended. */
export function storageEventClass(): unknown {
  const Base: typeof Event = Reflect.get(globalThis, "StorageEvent") ?? Event;

  class StorageEvent extends Base {
    #fields: ReturnType<typeof fieldsOf>;

    constructor(type: string, init?: StorageEventInit) {
      requireArguments("StorageEvent", arguments.length, 1);
      super(type, { ...init, storageArea: null } as EventInit);
      this.#fields = fieldsOf(init);
      // happy-dom keeps them on the event itself, where they would hide the getters.
      for (const name of Object.keys(this.#fields)) Reflect.deleteProperty(this, name);
    }

    /** The DOM fires its own class's events at the page, for what a frame stores. */
    static override [Symbol.hasInstance](value: unknown): boolean {
      return Function.prototype[Symbol.hasInstance].call(this === StorageEvent && Base !== Event ? Base : this, value);
    }

    get key(): string | null {
      return this.#fields.key;
    }

    get oldValue(): string | null {
      return this.#fields.oldValue;
    }

    get newValue(): string | null {
      return this.#fields.newValue;
    }

    get url(): string {
      return this.#fields.url;
    }

    get storageArea(): object | null {
      return this.#fields.storageArea;
    }

    initStorageEvent(
      ...[type, bubbles = false, cancelable = false, key, oldValue, newValue, url, storageArea]: OldArguments
    ): void {
      if (this.eventPhase !== 0) return;
      this.#fields = fieldsOf({ key, oldValue, newValue, url, storageArea });
      this.initEvent?.(type, bubbles, cancelable);
      // Not every runtime has an initEvent() that does anything.
      for (const [name, value] of Object.entries({ type: `${type}`, bubbles: !!bubbles, cancelable: !!cancelable })) {
        if (Reflect.get(this, name) !== value) Object.defineProperty(this, name, { value, configurable: true });
      }
    }
  }

  defineInterface(StorageEvent, "StorageEvent", { methods: { initStorageEvent: 1 }, lengths: { constructor: 1 } });
  return StorageEvent;
}

/** Fires them at the global object from now on. Returns a function that stops that. */
export function fireStorageEvents(site: Site): () => void {
  const { realm, shelf } = sites.of(site);
  return new LocalValues(shelf).watch((change, url = realm.url) => {
    const { StorageEvent } = realm.global as unknown as { StorageEvent: typeof Event };
    const init: StorageEventInit = { ...change, url, storageArea: site.localStorage };
    realm.tasks.run(() => realm.global.dispatchEvent(new StorageEvent("storage", init)));
  });
}
