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
  /**
   * Opens a database, creating or upgrading it if need be.
   *
   * @throws {TypeError} If the version is not a positive whole number. Later failures are the request's `error`.
   * @see https://w3c.github.io/IndexedDB/#dom-idbfactory-open
   */
  open(name: string, version?: number): OpenRequest;
  /**
   * Deletes a database, once its connections have closed.
   *
   * @see https://w3c.github.io/IndexedDB/#dom-idbfactory-deletedatabase
   */
  deleteDatabase(name: string): OpenRequest;
  /**
   * The databases that exist, in order of name.
   *
   * @throws {DOMException} UnknownError if the bucket has gone, or the store is closed.
   * @see https://w3c.github.io/IndexedDB/#dom-idbfactory-databases
   */
  databases(): Promise<{ name: string; version: number }[]>;
  /**
   * Compares two keys: -1, 0 or 1.
   *
   * @throws {DOMException} DataError if either is not a key.
   * @see https://w3c.github.io/IndexedDB/#dom-idbfactory-cmp
   */
  cmp(first: unknown, second: unknown): number;
}

/** An [IDBFactory](https://w3c.github.io/IndexedDB/#factory-interface). */
export type IndexedDb = typeof globalThis extends { IDBFactory: { prototype: infer Factory } } ? Factory
  : DatabaseFactory;
