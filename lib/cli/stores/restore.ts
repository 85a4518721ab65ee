// The `restore` command.
import { printable } from "../../base/mod.ts";
import { Shelf } from "../../buckets/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { restoreFile, restoreShelf, withSnapshot } from "../../transfer/mod.ts";
import { assertNoPartition, inPartition, parseOriginAddress, PARTITION } from "../address.ts";
import type { Command } from "../command.ts";
import { printLines, toJson } from "../output.ts";
import { assertStoreName, withStore } from "../store_file.ts";
import { interruptibly } from "../streams.ts";

/** The snapshot is checked first, so that a bad one does not even make a store. */
async function restoreOne(store: string, snapshot: string, key: StorageKey, signal?: AbortSignal) {
  await withSnapshot(
    snapshot,
    { store, key },
    (opened) => withStore(store, "create", (volume) => restoreShelf(new Shelf(volume, key), opened, signal)),
  );
  return { damagedStore: null };
}

export const restoreCommand: Command = {
  name: "restore",
  operands: "STORE SNAPSHOT [ORIGIN]",
  summary: "Put a snapshot back, all or nothing: the whole store, or one origin while the others keep working",
  options: PARTITION,
  examples: ["restore app.db backup.db", "restore app.db backup.db https://example.com"],
  async run([store, snapshot, origin], flags) {
    assertStoreName(store);
    const key = origin ? parseOriginAddress(origin, flags) : assertNoPartition(flags);
    const { damagedStore } = await interruptibly(
      store,
      (signal) => key ? restoreOne(store, snapshot, key, signal) : restoreFile(store, snapshot, signal),
    );
    const result = { restored: store, origin: key?.origin ?? null, topLevelSite: key?.partition || null, damagedStore };
    const lines = [`Restored ${key ? inPartition(key.origin, key) : store} from ${snapshot}`];
    if (damagedStore) lines.push(`The old store was damaged, and is kept as ${damagedStore}`);
    await printLines(flags.has("json") ? [toJson(result)] : lines.map(printable));
  },
};
