// What is particular to jsdom.

import { runtime } from "../base/mod.ts";
import { type BlobPeek, type DomAdapter, type FrameStorage, symbolField } from "./adapter.ts";

/** What we use of a window of jsdom's. A version without these fields keeps its frames' storage to itself. */
interface Window extends EventTarget {
  readonly StorageEvent: new (type: string, init: object) => Event;
  readonly localStorage: object;
  readonly sessionStorage: object;
  readonly document?: object;
  readonly _currentOriginData?: { windowsInSameOrigin: Window[] };
  close(): void;
}

/** Older versions keep the bytes in `_buffer`, and newer ones in `_bytes`. */
function bytesInside(implementation: unknown): unknown {
  const { _bytes, _buffer } = implementation as { _bytes?: unknown; _buffer?: unknown };
  return _bytes ?? _buffer;
}

let implementationOf: ((wrapper: object) => unknown) | undefined;

/** Newer versions hide an object's implementation from all but one of their own modules, which is loaded by now. */
function findImplementationOf(): (wrapper: object) => unknown {
  const { createRequire } = runtime.mainGlobal.process.getBuiltinModule("node:module");
  const { cache } = createRequire(runtime.process().execPath);
  const path = Object.keys(cache).find((path) => /jsdom[/\\].*[/\\]idl[/\\]webidl2js-api\.js$/.test(path));
  return cache[path!]!.exports.implForWrapper;
}

export const JSDOM_PEEKS: BlobPeek[] = [
  (blob) => bytesInside(symbolField(blob, "impl")),
  (blob) => bytesInside((implementationOf ??= findImplementationOf())(blob)),
];

/** jsdom keeps a Storage's items in a Map, of which it uses only this much. */
function asMap(storage: FrameStorage): object {
  return {
    get size() {
      return storage.keys().length;
    },
    keys: () => storage.keys().values(),
    has: (key: string) => storage.get(key) !== null,
    get: (key: string) => storage.get(key) ?? undefined,
    set: (key: string, value: string) => storage.set(key, value),
    delete: (key: string) => storage.set(key, null),
    clear: () => storage.clear(),
    forEach: (visit: (value: unknown, key: string) => void) =>
      storage.keys().forEach((key) => visit(storage.get(key), key)),
    [Symbol.iterator]: () => storage.keys().map((key) => [key, storage.get(key)]).values(),
  };
}

/** The adapter, if the global object has this DOM. */
export function jsdomAdapterOf(global: typeof globalThis): DomAdapter | undefined {
  // Under Jest the global object is the window. Vitest, and global-jsdom under other runners, copy a window's properties.
  const { jsdom, document } = global as { jsdom?: { window?: Window }; document?: { defaultView?: Window } };
  const window = jsdom?.window ?? document?.defaultView;
  return window && "_document" in window ? new JsdomAdapter(window) : undefined;
}

class JsdomAdapter implements DomAdapter {
  readonly hasFetch = false;
  readonly #window: Window;

  constructor(window: Window) {
    this.#window = window;
  }

  shareWithFrames(name: "localStorage" | "sessionStorage", storage: FrameStorage): (change: object) => void {
    const page = this.#window;
    const origin = page._currentOriginData;
    if (origin) Reflect.set(origin, `${name}Area`, asMap(storage));
    return (change) => {
      const frames = origin?.windowsInSameOrigin.slice(1).filter((frame) => frame.document) ?? [];
      for (const frame of frames) {
        frame.dispatchEvent(new frame.StorageEvent("storage", { ...change, storageArea: frame[name] }));
      }
    };
  }

  beforeClose(action: () => void): void {
    const window = this.#window;
    const { close } = window;
    window.close = () => {
      action();
      close.call(window);
    };
  }
}
