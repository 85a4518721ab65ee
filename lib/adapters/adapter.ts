// What a realm needs to know of its runtime and of its DOM.

/** Hears what no one has caught. Each method returns true if it has dealt with it, so that the runtime need not. */
export interface UncaughtListener {
  onError(error: unknown): boolean;
  onRejection(reason: unknown, promise: Promise<unknown>): boolean;
}

/** Deno or Node. Each method that changes something returns a function that undoes it. */
export interface RuntimeAdapter {
  readonly name: "Deno" | "Node";
  /** Makes `takeZeroTimer` see the timers that a program sets through `global`. */
  watchTimers(global: typeof globalThis): () => void;
  /** Whether a timer without a delay has been set since the last call, and may not have run yet. */
  takeZeroTimer(): boolean;
  /** Tells `listener` of uncaught errors and unhandled rejections in a page, unless the runtime fires events for them. */
  watchUncaught(listener: UncaughtListener): () => void;
  /** Whether the runtime has a way of its own to clone an object, as it has for a KeyObject. */
  canClone(value: object): boolean;
  /** A stack that begins with the place of a syntax error in a module. */
  stackOf(error: Error): string | undefined;
  /** Gives the syntax error of a classic script its place, if the runtime has left that out. */
  addPlace?(error: Error, source: string, url: string): Promise<void>;
}

/** A page's `localStorage` or `sessionStorage`, as far as its frames need it. */
export interface FrameStorage {
  get(key: string): string | null;
  keys(): readonly string[];
  set(key: string, value: string | null): void;
  clear(): void;
}

/** jsdom or happy-dom. */
export interface DomAdapter {
  /** Whether it brings its own `fetch`, `Request` and `Response`, which know its location and its Blobs. */
  readonly hasFetch: boolean;
  /** Makes frames of the page's origin use `storage`. Returns a function that fires a `storage` event in them. */
  shareWithFrames?(name: "localStorage" | "sessionStorage", storage: FrameStorage): (change: object) => void;
  /** Calls `action` before the window closes, which is how a test runner ends a test file. */
  beforeClose?(action: () => void): void;
}

/** Finds the bytes of a Blob in one of the places where some version of a DOM keeps them. */
export type BlobPeek = (blob: Blob) => unknown;

/** The value of an object's own property whose key is a symbol with this description. */
export function symbolField(object: object, description: string): unknown {
  const symbol = Object.getOwnPropertySymbols(object).find((symbol) => symbol.description === description);
  return symbol && Reflect.get(object, symbol);
}
