// The functions of the `transfer` entry point for the archive of a whole origin.
import { toStream } from "../../base/mod.ts";
import { Shelf, type Volume } from "../../buckets/mod.ts";
import { heldStill } from "../../kinds/mod.ts";
import type { Site } from "../../site/mod.ts";
import { webError } from "../../web/mod.ts";
import { asPublic, type ByteSource, shelfOf, toChunks } from "../arguments.ts";
import { Exporter } from "../exporter.ts";
import { type ImportOptions, type ImportResult, importSources } from "../importer.ts";
import type { Chunks, TransferOptions } from "../item.ts";
import { loadTar, packTar } from "../lazy_formats.ts";
import { ExportReader } from "./reader.ts";
import { originEntries } from "./writer.ts";

/**
 * An archive of all that a site has stored, of every kind, made as it is read. It is a tar, and the same data gives the
 * same bytes. A store in a file is exported as it was when the stream was first read, whatever is written meanwhile.
 *
 * @example
 * ```ts ignore
 * await writeFile("tenant.tar.gz", exportOrigin(site, { gzip: true }));
 * ```
 *
 * @returns A stream, which fails with NotReadableError if the data is damaged. Read it to its end, or cancel it.
 */
export function exportOrigin(site: Site, options?: TransferOptions & { gzip?: boolean }): ReadableStream<Uint8Array> {
  const live = shelfOf(site);
  return toStream(async function* () {
    let still: Volume | undefined;
    try {
      still = heldStill(live.volume);
      const shelf = still ? new Shelf(still, live.key) : live;
      const exporter = new Exporter(shelf.volume, { signal: options?.signal, onProgress: options?.onProgress });
      yield* packTar(originEntries(exporter, shelf), !!options?.gzip);
    } catch (error) {
      throw webError(error);
    } finally {
      still?.close();
    }
  }());
}

/** Reads the beginning of an archive. */
export async function openArchive(bytes: Chunks): Promise<ExportReader> {
  return ExportReader.open((await loadTar()).readTar(bytes));
}

/**
 * Imports the archive of an origin into a site, which may be of another origin. It is all or nothing. Directories are
 * joined, and files, databases, caches and keys replace those of the same names.
 *
 * @param archive What `exportOrigin` or `originfs export` has written. Of a whole store's, the site's origin is taken.
 * @throws {TypeError} If the archive is malformed or damaged.
 * @throws {DOMException} QuotaExceededError; or NoModificationAllowedError if something to be replaced is open.
 */
export function importOrigin(site: Site, archive: ByteSource, options?: ImportOptions): Promise<ImportResult> {
  return asPublic(async () => {
    const shelf = shelfOf(site);
    const reader = await openArchive(toChunks(shelf.volume, archive));
    return importSources(shelf.volume, reader.sources(shelf.volume, shelf.key), options ?? {});
  });
}
