// The shapes of the answers about databases, and of the edits that the page sends.

type KeyPath = string | readonly string[];

export interface StoreFacts {
  name: string;
  keyPath: KeyPath | null;
  /** The key that its generator gives next, if it has one. */
  nextKey?: number;
  indexes: { name: string; keyPath: KeyPath; unique: boolean; multiEntry: boolean }[];
}

export interface DatabaseFacts {
  version: number;
  stores: StoreFacts[];
  /** Set while a deletion waits for apps to close the database. */
  isBeingDeleted: boolean;
  /** Why the last deletion has failed, if it has. */
  failure?: string;
}

export interface RecordRow {
  id: string;
  /** The id of the record. In an index, that is not the row's. */
  record: string;
  version: string;
  key: string;
  indexKey?: string;
  /** A preview, or only the length if `isUnread`. */
  value: string;
  isUnread: boolean;
  size: number;
}

/** A part of a value. */
export interface ValueNode {
  /** Tells it from the other parts of what holds it, in any version of the value. */
  step: string;
  name: string;
  /** Finds it in one version of the value. */
  address: string;
  /** As `typeof` has it, or "text" for a piece of a string or a buffer, or "note". */
  kind: string;
  preview: string;
  /** How many parts it has, and how many characters or bytes each stands for. */
  count: number;
  stride: number;
  /** Where else the value has this very object. */
  sameAs?: string;
  blob?: { number: number; type: string; size: number; name: string };
  canChange: boolean;
  canRemove: boolean;
  /** What a new part of it needs beside a value, if it can have one. */
  adds?: "name" | "key" | "item";
}

export interface OpenRecord {
  key: string;
  version: string;
  top: ValueNode;
}

export type TypeName = "Text" | "Number" | "Boolean" | "BigInt" | "Date" | "null" | "undefined" | "JSON";

/** A value as it is typed. */
export interface Typed {
  type: TypeName;
  text: string;
}

export interface Edit {
  action: "change" | "add" | "remove";
  /** The steps from the whole value to the part. */
  trail: string[];
  /** Of a new property, or the key of a Map's new entry. */
  name?: string;
  value?: Typed;
}

export interface SearchProgress {
  searched: number;
  total: number;
  isDone: boolean;
}
