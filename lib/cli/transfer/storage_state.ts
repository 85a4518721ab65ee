// What `import` and `export` do with Playwright's storage state.
import * as transfer from "../../transfer/mod.ts";
import { Shelf, type Volume } from "../../buckets/mod.ts";
import { filesOf } from "../../files/mod.ts";
import type { Chunks, Exporter, Part, Sources } from "../../transfer/mod.ts";
import { type Address, keyOf, knownShelf } from "../address.ts";
import type { Flags } from "../command.ts";
import { measure } from "../du.ts";
import { warn } from "../output.ts";

/** Reads a state, and checks it as far as can be done without a store. */
export async function readState(
  chunks: Chunks,
  address: Address | undefined,
  flags: Flags,
): Promise<(volume: Volume) => Sources> {
  const records = flags.has("records") || { advice: "Add --records" };
  const state = transfer.parseState(await transfer.parseJson(chunks), { records, origin: address?.key.origin });
  const directory = { root: address?.root, path: address?.path };
  return (volume) => transfer.stateSources(state, (origin) => new Shelf(volume, keyOf(origin, flags)), directory);
}

/** The OPFS of one origin, or of all that a state can have. */
export function stateParts(volume: Volume, address: Address | undefined): Part[] {
  const fileSystems = address ? [filesOf(knownShelf(volume, address.key), "opfs")] : transfer.stateFileSystems(volume);
  return fileSystems.map((files) => ({ files, path: [] }));
}

/** The JSON of a state. With `--records`, it warns of all that it leaves out. */
export function stateChunks(
  volume: Volume,
  exporter: Exporter,
  parts: Part[],
  address: Address | undefined,
  flags: Flags,
): Chunks {
  // These two export only some of the files, so their size is known only as they are written.
  const isSelective = flags.has("rescue") || flags.has("sahpool");
  if (!isSelective) transfer.assertFilesFit(parts.reduce((sum, part) => sum + measure(part).bytes, 0));
  const onIgnored = (message: string) => warn(`ignored: ${message}`);
  const hasRecords = flags.has("records");
  if (hasRecords && !address?.root) {
    transfer.nameOtherBuckets(volume, address && new Shelf(volume, address.key), onIgnored);
  }
  return transfer.writeStorageState(parts.map((part) => ({
    origin: part.files.key.origin,
    items: exporter.items([part]),
    records: hasRecords ? transfer.stateRecordsOf(new Shelf(volume, part.files.key), onIgnored) : undefined,
  })));
}
