// What object stores and indexes have in common: the checks before a request, and the requests that read.

import { quote } from "../../../base/mod.ts";
import {
  constraintError,
  count,
  decodeKey,
  first,
  type IndexSchema,
  type KeyPath,
  recordBehind,
  type Source,
  type StoreSchema,
} from "../../../databases/mod.ts";
import type { Connection } from "../connection.ts";
import { toQuery } from "../key_range.ts";
import { invalidState } from "./request.ts";
import type { Runner } from "../runner.ts";

/** Returns a function that undoes it. */
function renameIndex(index: IndexSchema, name: string): () => void {
  const oldName = index.name;
  index.name = name;
  return () => index.name = oldName;
}

/** What is behind an IDBObjectStore or an IDBIndex. */
export class Reader implements Source {
  /** The object that the program has. */
  target!: object;
  readonly connection: Connection;
  readonly runner: Runner;
  readonly store: StoreSchema;
  readonly index: IndexSchema | undefined;
  /** The program's own copy of a key path that is an array. */
  readonly keyPath: KeyPath | null;

  constructor(connection: Connection, runner: Runner, store: StoreSchema, index?: IndexSchema) {
    this.connection = connection;
    this.runner = runner;
    this.store = store;
    this.index = index;
    const { keyPath } = index ?? store;
    this.keyPath = Array.isArray(keyPath) ? [...keyPath] : keyPath;
  }

  get isDeleted(): boolean {
    const { store, index } = this;
    if (this.connection.stores.find(store.name) !== store) return true;
    return index !== undefined && !store.indexes.includes(index);
  }

  assertExists(): void {
    if (this.isDeleted) throw invalidState(`${quote((this.index ?? this.store).name)} has been deleted`);
  }

  assertReadable(): void {
    this.assertExists();
    this.runner.assertActive();
  }

  assertWritable(): void {
    this.assertExists();
    this.runner.assertWritable();
  }

  /** The checks before a change of the schema. */
  assertUpgrading(): void {
    if (this.runner.mode !== "versionchange") throw invalidState("The schema can change only during an upgrade");
    this.assertReadable();
  }

  /** Renames the object store or the index. */
  rename(name: string): void {
    const { store, index } = this;
    const { stores } = this.connection;
    this.assertUpgrading();
    if (name === (index ?? store).name) return;
    const isTaken = index ? store.indexes.some((other) => other.name === name) : stores.find(name);
    if (isTaken) throw constraintError(`${quote(name)} exists already`);
    const schema = index ?? store;
    this.runner.undo.push(index ? renameIndex(index, name) : stores.rename(store, name));
    // What the upgrade itself has made keeps its last name, once all else has been undone.
    if (this.connection.upgrade!.made.has(schema)) this.runner.undo.unshift(() => schema.name = name);
  }

  get(query: unknown): object {
    this.assertReadable();
    const range = toQuery(query, "required");
    return this.runner.request(this.target, (batch) => {
      const found = first(batch, this, range);
      return found ? this.connection.values.read(recordBehind(batch, this, found)) : { result: undefined };
    });
  }

  getKey(query: unknown): object {
    this.assertReadable();
    const range = toQuery(query, "required");
    return this.runner.request(this.target, (batch) => {
      const found = first(batch, this, range);
      return { result: found && decodeKey(found.primaryKey) };
    });
  }

  count(query: unknown): object {
    this.assertReadable();
    const range = toQuery(query, "optional");
    return this.runner.request(
      this.target,
      (batch) => ({ result: count(batch, this, range) }),
    );
  }
}
