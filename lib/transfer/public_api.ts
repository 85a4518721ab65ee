// The functions of the `transfer` entry point.
import { toStream } from "../base/mod.ts";
import { parseOrigin, Shelf, storageKey } from "../buckets/mod.ts";
import type { Site, Store } from "../site/mod.ts";
import { callSync, stores, webError } from "../web/mod.ts";
import { withoutAppleDouble } from "./apple_double.ts";
import { asPublic, type ByteSource, isByteSource, shelfOf, toChunks, toLocalPath, toPlace } from "./arguments.ts";
import { Exporter, type ExportOptions } from "./exporter.ts";
import { readFolder } from "./folder.ts";
import { writeFolder } from "./folder_writer.ts";
import type { FolderFilter } from "./ignore/ignore_rules.ts";
import { type ImportOptions, type ImportResult, importSources } from "./importer.ts";
import type { TransferOptions, TransferProgress } from "./item.ts";
import { loadProfile, loadTar, packTar } from "./lazy_formats.ts";
import { seed, type SeedablePage } from "./playwright/seed_page.ts";
import { base64Of, nameOtherBuckets, stateFileSystems, stateRecordsOf } from "./playwright/state_export.ts";
import type { StorageState } from "./playwright/state_format.ts";
import { parseJson, parseState, stateSources } from "./playwright/state_import.ts";

const volumeOf = (store: Store) => stores.of(store, "The first argument").volume;

/**
 * Imports what is in a local folder, with its times, modes and links. Like every import it is all or nothing, joins
 * directories that exist, and replaces files.
 *
 * @example
 * ```ts ignore
 * await importFolder(site, "./fixtures", "opfs/data");
 * ```
 *
 * @param to A directory of the site, made if need be: "ROOT/PATH", or a `filesystem:` URL.
 * @throws {TypeError} Listing every refused name, unless `skipInvalid` is set.
 * @throws {DOMException} QuotaExceededError, or NotFoundError if there is no such folder.
 */
export function importFolder(
  site: Site,
  folder: string | URL,
  to: string,
  options?: ImportOptions & FolderFilter,
): Promise<ImportResult> {
  return asPublic(() => {
    const shelf = shelfOf(site);
    const items = withoutAppleDouble(readFolder(shelf.volume, toLocalPath(folder), options ?? {}));
    return importSources(shelf.volume, [{ target: toPlace(shelf, to), items }], options ?? {});
  });
}

/**
 * Imports a tar or tar.gz archive as it streams in, with its times, modes and links.
 *
 * @param to A directory of the site, made if need be: "ROOT/PATH", or a `filesystem:` URL.
 * @throws {TypeError} If the archive is malformed; or listing every refused name, without `skipInvalid`.
 * @throws {DOMException} QuotaExceededError, as soon as an entry cannot fit.
 */
export function importTar(site: Site, archive: ByteSource, to: string, options?: ImportOptions): Promise<ImportResult> {
  return asPublic(async () => {
    const shelf = shelfOf(site);
    const target = toPlace(shelf, to);
    const { readTar } = await loadTar();
    const items = withoutAppleDouble(readTar(toChunks(shelf.volume, archive)));
    return importSources(shelf.volume, [{ target, items }], options ?? {});
  });
}

/**
 * Imports the OPFS of every origin in a Playwright storage state: the object, or its JSON as a file or as bytes. With
 * `records` it imports `localStorage` and IndexedDB too, and without, it names them in `ignored`.
 *
 * @example
 * ```ts ignore
 * await importStorageState(store, await context.storageState({ opfs: true }));
 * ```
 *
 * @throws {TypeError} If the state is malformed, has nothing of what is asked for, or is over 500 MiB of JSON.
 */
export function importStorageState(
  store: Store,
  state: { origins: readonly { origin: string }[] } | ByteSource,
  options?: ImportOptions & StateOptions,
): Promise<ImportResult> {
  return asPublic(async () => {
    const volume = volumeOf(store);
    const json = isByteSource(state) ? await parseJson(toChunks(volume, state)) : state;
    const parsed = parseState(json, { records: options?.records ? true : { advice: "Set the option records" } });
    const sources = stateSources(parsed, (origin) => new Shelf(volume, storageKey(origin)));
    return importSources(volume, sources, options ?? {});
  });
}

/** The options of {@link importChromiumProfile}. */
export interface ProfileImportOptions extends ImportOptions {
  /** Imports only this origin, in all its partitions. */
  origin?: string | URL;
  /** Chromium has one directory for OPFS and temporary files. This sends it to `temporary` instead of `opfs`. */
  temporary?: boolean;
}

/**
 * Imports the files, IndexedDB, `localStorage`, caches and service workers in the profile of a Chrome, Chromium or
 * Electron app that is not running, each to its own origin, partition and bucket. Nothing in the profile is changed.
 *
 * @param profile The profile's folder, such as `Default`, or a user data folder with one profile in it.
 * @returns In `skipped`, each damaged part, and where its files went. All that can be read is imported.
 * @throws {TypeError} If it is no profile, or is in use.
 * @throws {DOMException} NotFoundError if it holds no storage, or none of `origin`.
 */
export function importChromiumProfile(
  store: Store,
  profile: string | URL,
  options?: ProfileImportOptions,
): Promise<ImportResult> {
  return asPublic(async () => {
    const volume = volumeOf(store);
    const { profileSources, scanProfile } = await loadProfile();
    const origin = options?.origin === undefined ? undefined : parseOrigin(`${options.origin}`);
    const found = scanProfile(toLocalPath(profile), origin);
    return importSources(volume, profileSources(volume, found, !!options?.temporary), options ?? {});
  });
}

/**
 * Writes what is in a stored directory to a local folder, made if need be, with its times, modes and links. Each file
 * appears whole, and nothing is written through a link.
 *
 * @param from A directory or a file of the site: "ROOT/PATH", or a `filesystem:` URL.
 * @throws {TypeError} Listing the links that may lead out of the folder, unless `trusted` is set. All else is written.
 * @throws {DOMException} NotFoundError; or NotReadableError if a file is damaged, or changes while it is read.
 */
export function exportFolder(
  site: Site,
  from: string,
  folder: string | URL,
  options?: ExportOptions & { trusted?: boolean },
): Promise<TransferProgress> {
  return asPublic(async () => {
    const shelf = shelfOf(site);
    const exporter = new Exporter(shelf.volume, options ?? {});
    await writeFolder(shelf.volume, toLocalPath(folder), exporter.items([toPlace(shelf, from)]), {
      trusted: options?.trusted === true,
    });
    return exporter.progress;
  });
}

/**
 * A tar archive of what is in a stored directory, made as it is read.
 *
 * @example
 * ```ts ignore
 * new Response(exportTar(site, "opfs", { gzip: true }));
 * ```
 *
 * @param from A directory or a file of the site: "ROOT/PATH", or a `filesystem:` URL.
 * @throws {DOMException} NotFoundError. The stream fails with NotReadableError if a file is damaged, or changes.
 */
export function exportTar(
  site: Site,
  from: string,
  options?: ExportOptions & { gzip?: boolean },
): ReadableStream<Uint8Array> {
  const shelf = shelfOf(site);
  const place = callSync(() => toPlace(shelf, from));
  callSync(() => place.files.find(place.path));
  return toStream(async function* () {
    try {
      yield* packTar(new Exporter(shelf.volume, options ?? {}).items([place]), !!options?.gzip);
    } catch (error) {
      throw webError(error);
    }
  }());
}

/**
 * The OPFS of every first-party origin, as a Playwright storage state. All of it is held in memory, as base64.
 *
 * @example
 * ```ts ignore
 * const context = await browser.newContext({ storageState: await exportStorageState(store) });
 * ```
 */
export function exportStorageState(store: Store, options?: TransferOptions): Promise<StorageState>;
/**
 * The same, with `localStorage` and IndexedDB if `records` is set. `onIgnored` is then called with a sentence for each
 * thing that a state has no place for, such as a cache or a named bucket.
 *
 * @throws {TypeError} If a database has a value that Playwright has no form for, such as a Blob.
 */
export function exportStorageState(
  store: Store,
  options: TransferOptions & StateOptions & { onIgnored?: (message: string) => void },
): Promise<StorageState<{ name: string; value: string }>>;
export function exportStorageState(
  store: Store,
  options?: TransferOptions & StateOptions & { onIgnored?: (message: string) => void },
): Promise<StorageState<object>> {
  return asPublic(async () => {
    const volume = volumeOf(store);
    const exporter = new Exporter(volume, { ...options, sahpool: false });
    const state: StorageState<object> = { cookies: [], origins: [] };
    const onIgnored = options?.onIgnored ?? (() => {});
    if (options?.records) nameOtherBuckets(volume, undefined, onIgnored);
    for (const files of stateFileSystems(volume)) {
      const opfs: StorageState["origins"][0]["opfs"] = [];
      for await (const item of exporter.items([{ files, path: [] }])) {
        const entry = { path: item.path.join("/"), type: item.kind };
        opfs.push(item.kind === "file" ? { ...entry, base64: await base64Of(item) } : entry);
      }
      const records = options?.records ? stateRecordsOf(new Shelf(volume, files.key), onIgnored) : { localStorage: [] };
      state.origins.push({ origin: files.key.origin, ...records, opfs });
    }
    return state;
  });
}

/**
 * Gives a page of a real browser all that a site has: its files, databases, caches and localStorage, in named buckets
 * too. It replaces what has the same names. The page may be on another origin, to which the site's cached URLs move.
 *
 * @example
 * ```ts ignore
 * await page.goto("http://localhost:5173/robots.txt");
 * await seedPage(page, site);
 * await page.goto("http://localhost:5173/");
 * ```
 *
 * @param page A Playwright page or frame.
 * @returns In `skipped`, each thing that the page could not be given.
 * @throws {TypeError} If the page has no origin, as at about:blank.
 * @throws {DOMException} NoModificationAllowedError if the browser has one of the databases open; QuotaExceededError.
 */
export function seedPage(page: SeedablePage, site: Site, options?: TransferOptions): Promise<ImportResult> {
  return asPublic(() => seed(page, shelfOf(site, "The second argument"), options ?? {}));
}

/** The option of the two functions for Playwright's storage state. */
export interface StateOptions {
  /** Carries `localStorage` and IndexedDB too. Default: OPFS alone. */
  records?: boolean;
}
