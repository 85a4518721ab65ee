// What describes a database.

import type { KeyPath } from "./key_path.ts";

/** One index. */
export interface IndexSchema {
  name: string;
  readonly slot: number;
  readonly keyPath: KeyPath;
  readonly unique: boolean;
  readonly multiEntry: boolean;
}

/** One object store. Its list of indexes is replaced rather than changed, so that a request can keep the one it saw. */
export interface StoreSchema {
  name: string;
  readonly slot: number;
  readonly keyPath: KeyPath | null;
  readonly autoIncrement: boolean;
  indexes: readonly IndexSchema[];
}

/** One database. Version 0 is one that does not exist. */
export interface DatabaseSchema {
  readonly name: string;
  version: number;
  readonly stores: StoreSchema[];
}
