// The requests that change an object store, whether they come from it or from a cursor.

import { quote } from "../../../base/mod.ts";
import {
  canInject,
  dataError,
  deleteValues,
  encodeKey,
  evaluate,
  indexKeys,
  keyedPartOf,
  MISSING,
  type Query,
  type Snapshot,
  storeValue,
  toKey,
  type Write,
} from "../../../databases/mod.ts";
import type { Reader } from "./reader.ts";

/** Clones a value while the program's getters cannot use the transaction. They may still have ended it. */
function snapshotIn({ runner, store, connection }: Reader, value: unknown): Snapshot {
  const keyNames = connection.stores.keyNamesOf(store);
  const snapshot = runner.whileInactive(() => connection.values.takeSnapshot(value, keyNames));
  runner.assertActive();
  return snapshot;
}

/**
 * Queues a write. `clone` is the keyed part of the snapshot's value, if the caller has made that already.
 *
 * @throws {DOMException} DataError if an index's key is past a limit.
 */
function request(
  reader: Reader,
  source: object,
  write: Omit<Write, "store" | "indexes" | "entries">,
  clone?: unknown,
): object {
  const { store } = reader;
  const { indexes } = store;
  const { snapshot, key, overwrite } = write;
  if (indexes.length > 0) clone ??= keyedPartOf(snapshot);
  const entries = indexes.map((index) => indexKeys(clone, index));
  return reader.runner.request(
    source,
    (batch) => storeValue(batch, { store, indexes, entries, snapshot, key, overwrite }),
  );
}

/** https://w3c.github.io/IndexedDB/#add-or-put */
export function addOrPut(reader: Reader, value: unknown, givenKey: unknown, overwrite: boolean): object {
  reader.assertWritable();
  const { keyPath, autoIncrement, name } = reader.store;
  if (keyPath !== null && givenKey !== undefined) throw dataError(`${quote(name)} takes its keys from its values`);
  if (keyPath === null && !autoIncrement && givenKey === undefined) throw dataError(`${quote(name)} needs a key`);
  const key = givenKey === undefined ? undefined : toKey(givenKey);
  const snapshot = snapshotIn(reader, value);
  if (keyPath === null) return request(reader, reader.target, { snapshot, key, overwrite });

  const clone = keyedPartOf(snapshot);
  const found = evaluate(clone, keyPath);
  if (found !== MISSING) return request(reader, reader.target, { snapshot, key: toKey(found), overwrite }, clone);
  if (!autoIncrement) throw dataError(`The value has no key at ${quote(`${keyPath}`)}`);
  if (!canInject(clone, keyPath as string)) {
    throw dataError(`A key cannot be put at ${quote(`${keyPath}`)} in this value`);
  }
  return request(reader, reader.target, { snapshot, key: undefined, overwrite }, clone);
}

/** Replaces the value that a cursor is on. */
export function update(reader: Reader, cursor: object, key: string, value: unknown): object {
  const { keyPath } = reader.store;
  const snapshot = snapshotIn(reader, value);
  const clone = keyPath === null ? undefined : keyedPartOf(snapshot);
  if (keyPath !== null && encodeKey(evaluate(clone, keyPath)) !== key) throw dataError("The new value has another key");
  return request(reader, cursor, { snapshot, key, overwrite: true }, clone);
}

export function requestDeletion({ runner, store }: Reader, source: object, query: Query): object {
  const { indexes } = store;
  return runner.request(source, (batch) => deleteValues(batch, store, indexes, query));
}
