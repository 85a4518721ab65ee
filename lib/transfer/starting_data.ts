// The data that a test starts from: an archive or a storage state, of whichever origin.
import { Fault } from "../base/mod.ts";
import type { Shelf } from "../buckets/mod.ts";
import { openArchive } from "./archive/public_api.ts";
import { asPublic, type ByteSource, toChunks } from "./arguments.ts";
import { peek } from "./chunks.ts";
import { importSources, type Sources } from "./importer.ts";
import type { Chunks } from "./item.ts";
import { looksLikeJson, parseJson, parseState, stateSources } from "./playwright/state_import.ts";

async function fromState(shelf: Shelf, bytes: Chunks): Promise<Sources> {
  const { origin } = shelf.key;
  const { origins } = parseState(await parseJson(bytes), { records: true });
  const chosen = origins.length === 1 ? origins : origins.filter((entry) => entry.origin === origin);
  if (chosen.length === 0 && origins.length > 0) {
    const names = origins.map((entry) => entry.origin).join(", ");
    throw new Fault("not-found", `The storage state has nothing for ${origin}. Set ORIGINFS_ORIGIN to one of ${names}`);
  }
  return stateSources({ origins: chosen, remarks: [] }, () => shelf);
}

async function fromArchive({ volume, key }: Shelf, bytes: Chunks): Promise<Sources> {
  const reader = await openArchive(bytes);
  await reader.assertIsExport();
  return reader.sources(volume, key);
}

/** Reads as much as shows what the data is. Returns the function that imports it. */
export function readStartingData(shelf: Shelf, source: ByteSource): Promise<() => Promise<unknown>> {
  return asPublic(async () => {
    const { head, all } = await peek(toChunks(shelf.volume, source), 512);
    const sources = await (looksLikeJson(head) ? fromState(shelf, all) : fromArchive(shelf, all));
    return () => asPublic(() => importSources(shelf.volume, sources, {}));
  });
}
