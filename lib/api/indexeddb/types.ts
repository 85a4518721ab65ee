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

/** The DOM's type for the class called `Name`, or `Otherwise` in a program without the DOM's types. */
export type IndexedDbClass<Name extends string, Otherwise = abstract new () => object> = typeof globalThis extends
  Record<Name, infer Class> ? Class
  : Otherwise;

/** What is known of a key range without the DOM's types. */
export interface KeyRange {
  /** The lower bound; undefined if there is none. */
  readonly lower: unknown;
  /** The upper bound; undefined if there is none. */
  readonly upper: unknown;
  /** Whether the lower bound itself is left out. */
  readonly lowerOpen: boolean;
  /** Whether the upper bound itself is left out. */
  readonly upperOpen: boolean;
  /** Whether a key is in the range. */
  includes(key: unknown): boolean;
}

/** What is known of `IDBKeyRange` without the DOM's types. Each method throws a DataError for what is no key. */
export interface KeyRangeClass extends Function {
  /** What every range inherits. */
  readonly prototype: KeyRange;
  /** The range of one key. */
  only(key: unknown): KeyRange;
  /** The keys from `lower` up. */
  lowerBound(lower: unknown, open?: boolean): KeyRange;
  /** The keys up to `upper`. */
  upperBound(upper: unknown, open?: boolean): KeyRange;
  /** The keys from `lower` to `upper`. */
  bound(lower: unknown, upper: unknown, lowerOpen?: boolean, upperOpen?: boolean): KeyRange;
}
