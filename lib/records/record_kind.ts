// The kinds of storage that keep ordered records.

import { adjustUsage, type StorageKind, type WriteTransaction } from "../buckets/mod.ts";
import type { BottleRecord, UnlinkedItem } from "../store/mod.ts";
import { mergeSome, removeLayer, unlinkedSpace } from "./slots.ts";

const COLLECT_RECORDS = 512;
const COLLECT_BYTES = 256 * 1024;
const COLLECT_SPACES = 64;

/** Merges a little of what a bottle has in layers. Returns whether it had nothing left to merge. */
export function finishMerging(tx: WriteTransaction, bottleId: number): boolean {
  const bottle = tx.catalog.bottleById(bottleId);
  const slot = bottle && tx.spaces.layeredSlot(bottle.root);
  if (!bottle || slot === undefined) return true;
  mergeSome(tx, bottle, slot, COLLECT_RECORDS, COLLECT_BYTES);
  return false;
}

function collectRecords(tx: WriteTransaction, garbage: UnlinkedItem): boolean {
  const spaces = tx.spaces.of(garbage.id, COLLECT_SPACES);
  for (const space of spaces) {
    removeLayer(tx, space);
    tx.unlinked.discard({ ...garbage, id: space.id });
  }
  if (spaces.length > 0) return false;
  const last = tx.records.endOfBatch(garbage.id, COLLECT_RECORDS, COLLECT_BYTES);
  if (last === undefined) {
    tx.copies.remove(garbage.id);
    return true;
  }
  tx.records.deleteThrough(garbage.id, last);
  return false;
}

/** A kind whose bottle is a space of records, its root, and any number of slots. */
export function recordKind(name: string): StorageKind {
  return { name, createRoot: (tx) => tx.ids.next(), collect: collectRecords };
}

export const CACHES: StorageKind = recordKind("caches");
export const LOCAL_STORAGE: StorageKind = recordKind("local-storage");
export const SERVICE_WORKERS: StorageKind = recordKind("service-workers");
export const SHARED_STORAGE: StorageKind = recordKind("shared-storage");

/** Empties a bottle of records at once, by giving it a new root. The collector frees the old one. */
export function clearRecords(tx: WriteTransaction, bottle: BottleRecord): void {
  adjustUsage(tx, bottle.id, -tx.accounts.get(bottle.id).used);
  tx.unlinked.discard(unlinkedSpace(bottle, bottle.root));
  tx.catalog.saveBottle({ ...bottle, root: tx.ids.next() });
}
