// IndexedDB's types. They are the DOM's where a program has those, so that libraries take what originfs gives.

/** What is known of a request without the DOM's types. */
export interface OpenRequest extends EventTarget {
  /** The connection, once it is open. */
  readonly result: unknown;
  /** Why the request failed; null if it did not. */
  readonly error: DOMException | null;
}

/** What is known of IndexedDB without the DOM's types. With `"dom"` in `lib`, all of it is typed. */
export interface DatabaseFactory {
  /** Opens a database, creating or upgrading it if need be. */
  open(name: string, version?: number): OpenRequest;
  /** Deletes a database, once its connections have closed. */
  deleteDatabase(name: string): OpenRequest;
  /** The databases that exist, in order of name. */
  databases(): Promise<{ name: string; version: number }[]>;
  /** Compares two keys: -1, 0 or 1. */
  cmp(first: unknown, second: unknown): number;
}

/** An [IDBFactory](https://w3c.github.io/IndexedDB/#factory-interface). */
export type IndexedDb = typeof globalThis extends { IDBFactory: { prototype: infer Factory } } ? Factory
  : DatabaseFactory;
