// A bottle's records in a checkpoint, and back. lib/store/tables/records/copy_table.ts says how the two share them.

import type { WriteTransaction } from "../buckets/mod.ts";
import { layersWithSources } from "./layered.ts";
import { addLayer, layersOf, ROOT_SLOT } from "./slots.ts";

/**
 * A copy is read through all the newer ones, until one is whole. So of a bottle with 100 times this many bytes, each
 * 100th checkpoint is whole. Reading any then takes time in proportion to the bottle, and on average one takes this much disk.
 */
const BYTES_FOR_EACH_COPY = 1024;

/** Whether the origin's checkpoint of that `number` is to have all of a bottle that uses so many bytes. */
export function isKeptWhole(used: number, number: number): boolean {
  return used <= BYTES_FOR_EACH_COPY || number % Math.ceil(used / BYTES_FOR_EACH_COPY) === 0;
}

/**
 * Keeps a bottle's root as it is now, for the origin's checkpoint of that `number`. Mostly that takes a time which
 * depends only on its number of slots. It must have nothing left to merge.
 */
export function keepRecords(
  tx: WriteTransaction,
  { root, used }: { root: number; used: number },
  number: number,
): number {
  const isWhole = isKeptWhole(used, number);
  const copyOf = (source: number) => {
    const copy = tx.ids.next();
    tx.copies.add(copy, source);
    if (isWhole) {
      tx.copies.setSource(copy, undefined);
      tx.records.fill(copy, [source]);
    }
    return copy;
  };
  const kept = copyOf(root);
  for (const { slot, id } of tx.spaces.of(root)) addLayer(tx, kept, slot, copyOf(id), tx.accounts.get(id).used);
  return kept;
}

function restoreSlot(tx: WriteTransaction, kept: number, slot: number): { space: number; used: number } {
  const space = tx.ids.next();
  const used = tx.records.fill(space, layersWithSources(tx, kept, slot));
  const layers = layersOf(tx, kept, slot);
  // The two are the same now, so the checkpoint can share again. One from format 2 may have layers, and keeps those.
  if (layers.length === 1) {
    tx.records.clear(layers[0]);
    tx.copies.setSource(layers[0], space);
  }
  return { space, used };
}

/** Makes a live root from a kept one. Returns it, with what its records cost. */
export function restoreRecords(tx: WriteTransaction, kept: number): { root: number; used: number } {
  const { space: root, used: usedByRoot } = restoreSlot(tx, kept, ROOT_SLOT);
  let used = usedByRoot;
  for (const slot of new Set(tx.spaces.of(kept).map(({ slot }) => slot))) {
    const restored = restoreSlot(tx, kept, slot);
    addLayer(tx, root, slot, restored.space, restored.used);
    used += restored.used;
  }
  return { root, used };
}
