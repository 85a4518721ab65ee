// Finding and changing a connection's object stores, without a search through their names.

import type { DatabaseSchema, StoreSchema } from "../../records/mod.ts";

/** Made on first use. Each connection has a schema of its own. */
const storesByName = new WeakMap<DatabaseSchema, Map<string, StoreSchema>>();

function namesOf(schema: DatabaseSchema): Map<string, StoreSchema> {
  let names = storesByName.get(schema);
  if (!names) {
    names = new Map(schema.stores.map((store) => [store.name, store]));
    storesByName.set(schema, names);
  }
  return names;
}

export function findStore(schema: DatabaseSchema, name: string): StoreSchema | undefined {
  return namesOf(schema).get(name);
}

/** Returns a function that undoes it. Changes are undone from the last to the first. */
export function addStore(schema: DatabaseSchema, store: StoreSchema): () => void {
  namesOf(schema).set(store.name, store);
  schema.stores.push(store);
  return () => {
    schema.stores.pop();
    storesByName.delete(schema);
  };
}

/** Returns a function that undoes it. */
export function removeStore(schema: DatabaseSchema, store: StoreSchema): () => void {
  const position = schema.stores.indexOf(store);
  namesOf(schema).delete(store.name);
  schema.stores.splice(position, 1);
  return () => {
    schema.stores.splice(position, 0, store);
    storesByName.delete(schema);
  };
}

/** Returns a function that undoes it. */
export function renameStore(schema: DatabaseSchema, store: StoreSchema, name: string): () => void {
  const oldName = store.name;
  namesOf(schema).delete(oldName);
  store.name = name;
  namesOf(schema).set(name, store);
  return () => {
    store.name = oldName;
    storesByName.delete(schema);
  };
}
