// What describes a database.

/** One index. */
export interface IndexSchema {
  name: string;
  readonly slot: number;
  readonly keyPath: string | readonly string[];
  readonly unique: boolean;
  readonly multiEntry: boolean;
}

/** One object store. Its list of indexes is replaced rather than changed, so that a request can keep the one it saw. */
export interface StoreSchema {
  name: string;
  readonly slot: number;
  readonly keyPath: string | readonly string[] | null;
  readonly autoIncrement: boolean;
  indexes: readonly IndexSchema[];
}

/** One database. Version 0 is one that does not exist. */
export interface DatabaseSchema {
  readonly name: string;
  version: number;
  readonly stores: StoreSchema[];
}
