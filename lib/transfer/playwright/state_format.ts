// The shape of Playwright's storage state.

/** The parts of Playwright's storage state that an export has. `browser.newContext({ storageState })` takes it. */
export interface StorageState<Value = never> {
  /** Always empty: a store has no cookies. */
  cookies: never[];
  /** Each origin's OPFS, as a list of its entries. */
  origins: {
    origin: string;
    /** Empty unless `records` was set. */
    localStorage: Value[];
    /** Missing unless `records` was set. */
    indexedDB?: object[];
    opfs: { path: string; type: "file" | "directory"; base64?: string }[];
  }[];
}

export interface KeyPathFields {
  keyPath?: string;
  keyPathArray?: string[];
}

export interface StateStore extends KeyPathFields {
  name: string;
  autoIncrement: boolean;
  records: Record<string, unknown>[];
  indexes: (KeyPathFields & { name: string; multiEntry: boolean; unique: boolean })[];
}

export interface StateDatabase {
  name: string;
  version: number;
  stores: StateStore[];
}

/** One origin's `localStorage` and `indexedDB`. */
export interface StateRecords {
  localStorage: { name: string; value: string }[];
  indexedDB: StateDatabase[];
}

/** The JSON has to fit in one string, and V8's longest is just under 512 MiB. */
export const MAX_STATE_BYTES = 500 * 1024 * 1024;

/** The typed arrays that a state has a form for, by its names for them. */
export const VIEWS = {
  i8: Int8Array,
  ui8: Uint8Array,
  ui8c: Uint8ClampedArray,
  i16: Int16Array,
  ui16: Uint16Array,
  i32: Int32Array,
  ui32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
  bi64: BigInt64Array,
  bui64: BigUint64Array,
};

/** The values that a state spells `{ v: NAME }`. */
export const SPECIALS = new Map<unknown, unknown>([
  ["undefined", undefined],
  ["null", null],
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
]);
