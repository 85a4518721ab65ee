// The `import` command.
import * as transfer from "../../transfer/mod.ts";
import { Fault, quote } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import type { Chunks, ImportResult, Source, Sources } from "../../transfer/mod.ts";
import { type Address, parseAddress, PARTITION, type PathAddress, placeOf } from "../address.ts";
import { choice, type Command, type Flags, type Option, UsageError } from "../command.ts";
import { listProfile, openProfile } from "./import_profile.ts";
import { printLines, toJson, warn } from "../output.ts";
import { type ShowProgress, withProgress } from "../progress.ts";
import { describeTotals } from "../numbers.ts";
import { readState } from "./storage_state.ts";
import { withStore } from "../store_file.ts";
import { input } from "../streams.ts";

const FORMATS = ["folder", "tar", "playwright", "chromium"] as const;

export const SKIP_INVALID: Record<string, Option> = {
  "skip-invalid": { help: "Leave out refused names and case collisions, instead of failing, and links that lead out" },
};

export const FOLDER_FILTER: Record<string, Option> = {
  gitignore: { help: "Leave out of a local folder what git ignores" },
  exclude: {
    value: "PATTERN",
    repeats: true,
    help: "Leave out of a local folder what this line of a .gitignore would",
  },
};

export function filterOf(flags: Flags): transfer.FolderFilter {
  return { gitignore: flags.has("gitignore"), exclude: flags.all("exclude") };
}

/** @throws {UsageError} If a filter was asked for, which would be without effect. */
export function assertNoFilter(flags: Flags): void {
  const given = Object.keys(FOLDER_FILTER).find((name) => flags.has(name));
  if (given) throw new UsageError(`--${given} is for a local folder that goes into the store`);
}

/** An import that is ready to run: its input has been checked as far as it can be before a store is made for it. */
type Plan = (volume: Volume) => Promise<Imported>;

/** What an import did, and whether a file had to be left behind that the user had not agreed to leave. */
interface Imported {
  result: ImportResult;
  hasLost: boolean;
}

/** Imports sources, and reports what it skipped. */
export async function runImport(
  volume: Volume,
  sources: Sources,
  flags: Flags,
  show?: ShowProgress,
): Promise<Imported> {
  try {
    const options = {
      skipInvalid: flags.has("skip-invalid"),
      onProgress: ({ bytes }: { bytes: number }) => show?.(bytes),
    };
    let hasLost = false;
    const result = await transfer.importSources(
      volume,
      sources,
      options,
      () => hasLost = !options.skipInvalid,
    );
    for (const message of result.skipped) warn(`skipped: ${message}`);
    for (const message of result.ignored ?? []) warn(`ignored: ${message}`);
    return { result, hasLost };
  } catch (error) {
    if (error instanceof transfer.RefusedEntries) error.message += "\nAdd --skip-invalid to import the rest.";
    throw error;
  }
}

export function folderBytes(volume: Volume, folder: string, flags: Flags): number {
  let bytes = 0;
  for (const item of transfer.readFolder(volume, folder, filterOf(flags))) {
    bytes += item.kind === "file" ? item.size : 0;
  }
  return bytes;
}

const needsUrl = (what: string) =>
  new UsageError(`${what} needs a URL to go to, such as filesystem:https://example.com/opfs/`);

/** With no URL, an export's origins keep their own partitions, whatever the option asks for. */
function assertNoPartitionAlone(address: Address | undefined, flags: Flags): void {
  if (!address && flags.has("top-level-site")) throw needsUrl("With --top-level-site, an import");
}

/** What a folder or an archive gives, when all of it goes into one directory. */
function intoDirectory(volume: Volume, address: PathAddress, items: Source["items"]): Sources {
  return [{ target: placeOf(volume, address), items: transfer.withoutAppleDouble(items) }];
}

/** Without a root to go to, a folder is taken for an export, and each part goes back to its own. */
function planFolder(folder: string, address: Address | undefined, flags: Flags): Plan {
  transfer.assertFolder(folder);
  assertNoPartitionAlone(address, flags);
  if (!address && !transfer.namesItsOrigins(folder)) throw needsUrl("A folder");
  return async (volume) => {
    const items = transfer.readFolder(volume, folder, filterOf(flags));
    const sources = address?.root
      ? intoDirectory(volume, { ...address, root: address.root }, items)
      : (await transfer.ExportReader.open(items)).sources(volume, address?.key);
    return withProgress(() => folderBytes(volume, folder, flags), (show) => runImport(volume, sources, flags, show));
  };
}

async function tarSources(chunks: Chunks, address: Address | undefined): Promise<(volume: Volume) => Sources> {
  if (address?.root) {
    const items = (await transfer.loadTar()).readTar(chunks);
    return (volume) => intoDirectory(volume, { ...address, root: address.root! }, items);
  }
  const reader = await transfer.openArchive(chunks);
  if (address || reader.namesOrigins) return (volume) => reader.sources(volume, address?.key);
  const mayBeExport = await reader.beginsAsExport();
  await reader.close();
  const error = needsUrl("An archive");
  if (mayBeExport) error.message += ". If it is an export that was packed again, unpack it and import the folder.";
  throw error;
}

async function planTar(chunks: Chunks, size: number, address: Address | undefined, flags: Flags): Promise<Plan> {
  assertNoPartitionAlone(address, flags);
  let showProgress: ShowProgress | undefined;
  async function* counted() {
    let bytes = 0;
    for await (const chunk of chunks) {
      bytes += chunk.length;
      showProgress?.(bytes);
      yield chunk;
    }
  }
  const sourcesIn = await tarSources(counted(), address);
  return (volume) =>
    withProgress(() => size, (show) => {
      showProgress = show;
      return runImport(volume, sourcesIn(volume), flags);
    });
}

async function planState(chunks: Chunks, address: Address | undefined, flags: Flags): Promise<Plan> {
  const sourcesIn = await readState(chunks, address, flags);
  return (volume) => withProgress(() => 0, (show) => runImport(volume, sourcesIn(volume), flags, show));
}

async function planProfile(folder: string, address: Address | undefined, flags: Flags): Promise<Plan> {
  const sourcesFor = await openProfile(folder, address, flags);
  return (volume) => withProgress(() => 0, (show) => runImport(volume, sourcesFor(volume), flags, show));
}

async function plan(source: string, address: Address | undefined, flags: Flags): Promise<Plan> {
  const info = source === "-" ? undefined : transfer.statOf(source);
  let format = choice(flags, "format", FORMATS);
  if (info?.isDirectory()) format ??= address?.root || transfer.namesItsOrigins(source) ? "folder" : "chromium";
  if (flags.has("temporary") && format !== "chromium") throw new UsageError("--temporary is for a Chromium profile");
  if (format === "folder") return planFolder(source, address, flags);
  assertNoFilter(flags);
  if (format === "chromium") {
    return planProfile(source, address, flags).catch((error) => {
      if (error instanceof transfer.NotAProfile && !flags.has("format")) {
        const advice = address
          ? "If export made it, add --format folder. For a plain folder, give a URL with a root, such as ORIGIN/opfs/"
          : "To import it as a plain folder, give a URL for it to go to";
        throw new UsageError(`${error.message}. ${advice}.`);
      }
      throw error;
    });
  }
  const { head, all } = await transfer.peek(input(source), 512);
  if (head.length === 0) throw new Fault("bad-input", `${source === "-" ? "Standard input" : quote(source)} is empty`);
  const isJson = format ? format === "playwright" : /\.json$/i.test(source) || transfer.looksLikeJson(head);
  return isJson ? planState(all, address, flags) : planTar(all, info?.size ?? 0, address, flags);
}

export const importCommand: Command = {
  name: "import",
  operands: "STORE SOURCE [URL]",
  operandsWith: { list: "[STORE] PROFILE [URL]" },
  summary: "Import a folder, a tar, a Playwright storage state or a Chromium profile, all or nothing",
  options: {
    format: { value: "FORMAT", help: `${FORMATS.join(", ")}; by default, what SOURCE turns out to be` },
    ...SKIP_INVALID,
    ...FOLDER_FILTER,
    list: { help: "Import nothing, but name a profile's origins and their sizes. STORE may be left out" },
    temporary: { help: "Put a profile's OPFS and temporary files in temporary, not in opfs" },
    records: { help: "Take localStorage and IndexedDB from a Playwright storage state too" },
    json: { help: "Print the totals as JSON" },
    ...PARTITION,
  },
  examples: [
    "import app.db site.tar.gz filesystem:https://example.com/opfs/",
    "import --gitignore --exclude .env app.db ./project https://example.com/opfs/project",
    "import app.db backup.tar https://copy.example",
    "import app.db state.json",
    "import --list ~/.config/chromium/Default",
    "import app.db ~/.config/chromium/Default https://example.com",
  ],
  async run(operands, flags) {
    if (flags.has("list")) return listProfile(operands, flags);
    const [store, source, url] = operands;
    const address = url ? parseAddress(url, flags) : undefined;
    try {
      const run = await plan(source, address, flags);
      const { result, hasLost } = await withStore(store, "create", (volume) => {
        if (source !== "-") transfer.assertNotStore(volume, source);
        return run(volume);
      });
      const summary = `Imported ${describeTotals(result)}`;
      await printLines([flags.has("json") ? toJson(result) : summary]);
      return hasLost ? 1 : 0;
    } finally {
      // A writer that has stalled must not keep a failed import from exiting.
      if (source === "-") process.stdin.destroy();
    }
  },
};
