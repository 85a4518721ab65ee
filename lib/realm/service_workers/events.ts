// The events of a service worker, which it can keep open: https://w3c.github.io/ServiceWorker/#extendableevent-interface

import { native } from "../../base/mod.ts";

/** What an event waits for. */
export class Extension {
  /** Its promises, and 1 more while it is being dispatched. */
  #count = 1;
  #failure: { reason: unknown } | undefined;
  #end!: () => void;
  /** Settles once all that it waits for has, and rejects if any of that did. */
  readonly ended: Promise<void> = new Promise<void>((resolve) => this.#end = resolve).then(() => {
    if (this.#failure) throw this.#failure.reason;
  });
  isDispatching = true;

  add(promise: unknown): void {
    if (this.#count === 0) throw new DOMException("The event has ended", "InvalidStateError");
    this.#count++;
    // One microtask later, so that what follows the promise can still add another.
    Promise.resolve(promise).catch((reason) => this.#failure ??= { reason }).then(() => {}).then(() => this.#release());
  }

  finishDispatch(): void {
    this.isDispatching = false;
    this.#release();
  }

  #release(): void {
    if (--this.#count === 0) this.#end();
  }
}

/** Those of the events that the browser has sent. One that a program makes has none. */
export const extensions: WeakMap<object, Extension> = new WeakMap();

function extensionOf(event: object): Extension {
  const extension = extensions.get(event);
  if (!extension) {
    throw new DOMException("Only an event that the browser has sent can be extended", "InvalidStateError");
  }
  return extension;
}

/** The classes, which extend the Event of the thread that asks for them. */
export function eventClasses() {
  class ExtendableEvent extends Event {
    waitUntil(promise: unknown): void {
      extensionOf(this).add(promise);
    }
  }

  /** A class whose events have some fields, with their defaults. */
  function withFields<Fields extends object>(name: string, defaults: Fields) {
    const subclass = class extends ExtendableEvent {
      constructor(type: string, init: Partial<Fields> & { cancelable?: boolean } = {}) {
        super(type, init);
        for (const [field, fallback] of Object.entries(defaults)) {
          const value = field in init ? Reflect.get(init, field) : fallback;
          Object.defineProperty(this, field, { value, enumerable: true });
        }
      }
    };
    return Object.defineProperty(subclass, "name", { value: name });
  }

  const fetchFields = {
    request: undefined as Request | undefined,
    clientId: "",
    resultingClientId: "",
    preloadResponse: Promise.resolve<Response | undefined>(undefined),
    handled: undefined as Promise<void> | undefined,
    isReload: false,
  };

  class FetchEvent extends withFields("FetchEvent", fetchFields) {
    #response: Promise<Response> | undefined;

    static responseOf(event: FetchEvent): Promise<Response> | undefined {
      return event.#response;
    }

    respondWith(response: Response | Promise<Response>): void {
      const extension = extensionOf(this);
      if (!extension.isDispatching) {
        throw new DOMException("The event handler has already finished", "InvalidStateError");
      }
      if (this.#response) throw new DOMException("The event has been responded to", "InvalidStateError");
      this.#response = Promise.resolve(response);
      extension.add(this.#response);
      this.stopImmediatePropagation();
    }
  }

  const messageFields = {
    data: null as unknown,
    origin: "",
    lastEventId: "",
    source: null as unknown,
    ports: [] as readonly unknown[],
  };
  return {
    ExtendableEvent,
    FetchEvent,
    InstallEvent: withFields("InstallEvent", {}),
    ExtendableMessageEvent: withFields("ExtendableMessageEvent", messageFields),
    SyncEvent: withFields("SyncEvent", { tag: "", lastChance: false }),
    PeriodicSyncEvent: withFields("PeriodicSyncEvent", { tag: "" }),
    PushEvent: withFields("PushEvent", { data: null as object | null }),
  };
}

/** https://w3c.github.io/push-api/#pushmessagedata-interface */
export function pushDataOf(bytes: Uint8Array): object {
  const text = () => new native.TextDecoder().decode(bytes);
  return {
    text,
    json: () => JSON.parse(text()),
    bytes: () => bytes.slice(),
    arrayBuffer: () => bytes.slice().buffer,
    blob: () => new native.Blob([bytes as BlobPart]),
  };
}
