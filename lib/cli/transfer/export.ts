// The `export` command.
import * as transfer from "../../transfer/mod.ts";
import { Shelf, type Volume } from "../../buckets/mod.ts";
import type { Place } from "../../files/mod.ts";
import type { Exported, Exporter, Part } from "../../transfer/mod.ts";
import {
  type Address,
  inPartition,
  isAddress,
  knownShelf,
  optionalAddress,
  PARTITION,
  placesOf,
  shelvesOf,
  urlOf,
} from "../address.ts";
import { choice, type Command, type Option, UsageError } from "../command.ts";
import { measure, recordUsage, usageBesideRoots } from "../du.ts";
import { printLines, toJson, warn } from "../output.ts";
import { withProgress } from "../progress.ts";
import { describeTotals } from "../numbers.ts";
import { stateChunks, stateParts } from "./storage_state.ts";
import { withStore } from "../store_file.ts";
import { interruptibly, output } from "../streams.ts";

const FORMATS = ["folder", "tar", "tar.gz", "playwright"] as const;
type Format = typeof FORMATS[number];

export const TRUSTED: Record<string, Option> = {
  trusted: { help: "Make links in a local folder even if they lead out of it" },
};

/** Like `writeFolder`, with a failure that names the flag. */
export async function exportToFolder(...args: Parameters<typeof transfer.writeFolder>): Promise<void> {
  try {
    await transfer.writeFolder(...args);
  } catch (error) {
    if (error instanceof transfer.RefusedLinks) error.message += "\nAdd --trusted to make such links.";
    throw error;
  }
}

function formatOf(target: string): Format {
  if (target === "-" || /\.tar$/i.test(target)) return "tar";
  if (/\.(tar\.gz|tgz)$/i.test(target)) return "tar.gz";
  if (/\.(zip|gz|xz|zst|bz2|7z)$/i.test(target)) {
    throw new UsageError(`An export is a folder, a .tar, a .tar.gz or a .json. For another name, add --format.`);
  }
  return /\.json$/i.test(target) ? "playwright" : "folder";
}

/** An origin is exported with a folder for each root, and a store with a folder for each origin around those. */
function partsOf(volume: Volume, address: Address | undefined, format: Format): Part[] {
  if (format === "playwright" && !address?.root) return stateParts(volume, address);
  return placesOf(volume, address).map((place) => {
    const { key, root } = place.files;
    const originFolder = address ? [] : [transfer.folderOf(key)];
    const rootFolder = address?.root ? [] : root.split("/");
    return { ...place, prefix: [...originFolder, ...rootFolder] };
  });
}

/** The entries of the archive that has all of an origin, or of every origin. */
function archiveEntries(volume: Volume, exporter: Exporter, address: Address | undefined): AsyncIterable<Exported> {
  if (address) return transfer.originEntries(exporter, knownShelf(volume, address.key));
  return transfer.storeEntries(exporter, Shelf.all(volume));
}

/** Someone who exports a whole origin may take that for a backup. */
function warnOfRecords(parts: Part[], shelves: Shelf[]): void {
  const usages = [...parts.map(recordUsage), ...shelves.map(usageBesideRoots)];
  const kinds = new Set(usages.flatMap(Object.keys));
  if (kinds.size === 0) return;
  warn(`This export has only files. To keep ${[...kinds].join(" and ")} too, export to a .tar.`);
}

export const exportCommand: Command = {
  name: "export",
  operands: "STORE [URL] TARGET",
  summary: "Export a directory, an origin or the whole store to a folder, a tar or a Playwright storage state",
  options: {
    format: { value: "FORMAT", help: `${FORMATS.join(", ")}; by default, what TARGET's extension says` },
    sahpool: { help: "Export only SQLite-WASM's opfs-sahpool databases, as plain files under their real names" },
    records: { help: "Put localStorage and IndexedDB in a Playwright storage state too" },
    rescue: { help: "From a damaged store, export every file that can be read, and list the rest" },
    ...TRUSTED,
    ...PARTITION,
  },
  examples: [
    "export app.db filesystem:https://example.com/opfs/ site.tar.gz",
    "export app.db https://example.com backup.tar",
    "export app.db state.json",
    "export --sahpool app.db filesystem:https://example.com/opfs/ ./databases",
    "export --rescue app.db ./rescued",
  ],
  run([store, ...operands], flags) {
    const target = operands.pop()!;
    if (isAddress(target)) throw new UsageError("export needs a local TARGET after the URL");
    const address = optionalAddress(operands[0], flags);
    const format = choice(flags, "format", FORMATS) ?? formatOf(target);
    const rescue = flags.has("rescue");
    if (flags.has("records") && format !== "playwright") {
      throw new UsageError("--records is for a Playwright storage state. An origin's .tar has its records anyway.");
    }
    if (target === "-" && flags.has("json")) {
      throw new UsageError("--json and the export cannot both go to standard output. Name a file as TARGET.");
    }
    if (target === "-" && format === "folder") throw new UsageError("A folder cannot go to standard output");
    if (target === "-" && format !== "playwright" && process.stdout.isTTY) {
      throw new UsageError("An archive is not written to a terminal. Redirect the output, or name a file.");
    }
    const isArchive = format.startsWith("tar") && !address?.root && !rescue && !flags.has("sahpool");
    return withStore(store, rescue ? "salvage" : "read", async (volume) => {
      if (isArchive) volume.holdStill();
      const parts = partsOf(volume, address, format);
      const losses: string[] = [];
      const onLoss = (place: Place, { message }: Error) =>
        losses.push(
          `lost: ${inPartition(urlOf(place), place.files.key)}: ${message.replace(" Run originfs check.", "")}`,
        );
      const total = () => rescue ? 0 : parts.reduce((sum, part) => sum + measure(part).bytes, 0);
      const totals = await interruptibly(target, (signal) =>
        withProgress(total, async (show) => {
          const exporter = new transfer.Exporter(
            volume,
            { signal, sahpool: flags.has("sahpool"), onProgress: ({ bytes }) => show(bytes) },
            rescue ? onLoss : undefined,
          );
          if (format === "playwright") {
            await output(volume, target, stateChunks(volume, exporter, parts, address, flags));
          } else if (format === "folder") {
            const onRefused = rescue
              ? (message: string) => losses.push(`left out without --trusted: ${message}`)
              : undefined;
            await exportToFolder(volume, target, exporter.items(parts), { trusted: flags.has("trusted"), onRefused });
          } else {
            const entries = isArchive ? archiveEntries(volume, exporter, address) : exporter.items(parts);
            await output(volume, target, transfer.packTar(entries, format === "tar.gz"));
          }
          return exporter.progress;
        }));
      losses.forEach(warn);
      const mayPassForBackup = !isArchive && !rescue && !flags.has("records") && !address?.root;
      if (mayPassForBackup) warnOfRecords(parts, shelvesOf(volume, address));
      const summary = flags.has("json") ? toJson({ ...totals, lost: losses }) : `Exported ${describeTotals(totals)}`;
      if (target !== "-") await printLines([summary]);
      return losses.length > 0 ? 1 : 0;
    });
  },
};
