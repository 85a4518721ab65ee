// The shapes of the answers about localStorage.

/** A long key or value is cut. */
export interface LocalRow {
  id: string;
  key: string;
  value: string;
  /** Of the whole value. */
  length: number;
}

export interface LocalItem {
  key: string;
  value: string;
  /** Another one for each value. */
  version: string;
}
