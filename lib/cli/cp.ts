// The `cp` command.
import { basename, dirname, resolve } from "node:path";
import * as transfer from "../transfer/mod.ts";
import { Fault, quote } from "../base/mod.ts";
import { isLinkMode, type Place, toTime } from "../files/mod.ts";
import { isDirectory } from "../store/mod.ts";
import { isAddress, parsePathAddress, PARTITION, placeOf } from "./address.ts";
import { type Command, type Flags, UsageError } from "./command.ts";
import { destination } from "./editing.ts";
import { exportToFolder, TRUSTED } from "./transfer/export.ts";
import { assertNoFilter, filterOf, FOLDER_FILTER, folderBytes, runImport, SKIP_INVALID } from "./transfer/import.ts";
import { printFile } from "./cat.ts";
import { measure } from "./du.ts";
import { printResult } from "./output.ts";
import { withProgress } from "./progress.ts";
import { withStore } from "./store_file.ts";
import { inputBeside, interruptibly } from "./streams.ts";

/** The last argument, and whether it must be a directory for a source of either kind. */
interface Target<T> {
  at: T;
  mustBeDirectory(sourceIsDirectory: boolean): boolean;
}

function requireRecursive(source: string, flags: Flags): void {
  if (!flags.has("recursive")) throw new Fault("is-a-directory", `${quote(source)} is a directory. Add -r to copy it.`);
}

async function storeFile(source: string, to: Place): Promise<void> {
  const { files, path } = to;
  const { volume } = files;
  if (path.length === 0) throw new Fault("is-a-directory", "Standard input has no name. Give the URL of a file.");
  const chunks = inputBeside(volume, source);
  const info = source === "-" ? undefined : transfer.statOf(source);
  const draft = volume.run(files.draft(path, { mode: "siloed", keep: false }, () => files.ensure()));
  try {
    draft.expect(0, info?.size ?? 0);
    await withProgress(() => info?.size ?? 0, async (show) => {
      for await (const chunk of chunks) {
        draft.write(draft.size, chunk);
        show(draft.size);
      }
    });
    volume.run(
      draft.publish(toTime(info?.mtimeMs), undefined, info?.isFile() ? transfer.modeOfLocal(info) : undefined),
    );
  } finally {
    draft.discard();
  }
}

async function copyIn(source: string, target: Target<Place>, flags: Flags): Promise<void> {
  const isFolder = source !== "-" && transfer.statOf(source).isDirectory();
  // As with cp, "folder/." stands for what is in the folder.
  const name = source === "-" || basename(source) === "." ? undefined : basename(resolve(source)) || undefined;
  const to = destination(target.at, name, target.mustBeDirectory(isFolder));
  const { volume } = to.files;
  if (!isFolder) return await storeFile(source, to);
  const items = transfer.readFolder(volume, source, filterOf(flags));
  await withProgress(
    () => folderBytes(volume, source, flags),
    (show) => runImport(volume, [{ target: to, items }], flags, show),
  );
}

async function copyWithin(from: Place, target: Target<Place>): Promise<void> {
  const { files, path } = from;
  const { volume } = files;
  const entry = files.find(path);
  const to = destination(target.at, entry.name || undefined, target.mustBeDirectory(isDirectory(entry)));
  to.files.ensure();
  if (path.length > 0) return await volume.runAsync(files.copy(path, to, true));
  if (files.is(to.files)) throw new Fault("invalid-move", "A root cannot be copied into itself");
  // The core copies no root, so its entries are read and imported.
  const items = new transfer.Exporter(volume, {}).items([from]);
  await transfer.importSources(volume, [{ target: to, items }], {});
}

async function copyOut(from: Place, target: Target<string>, flags: Flags): Promise<void> {
  if (target.at === "-") return await printFile(from);
  const { volume } = from.files;
  const entry = from.files.find(from.path);
  if (target.mustBeDirectory(isDirectory(entry))) transfer.assertFolder(target.at);
  const isInside = transfer.statIfAny(target.at)?.isDirectory();
  await interruptibly(target.at, (signal) =>
    withProgress(() => measure(from).bytes, async (show) => {
      const exporter = new transfer.Exporter(volume, { signal, onProgress: ({ bytes }) => show(bytes) });
      const prefix = isInside && isDirectory(entry) && entry.name ? [entry.name] : [];
      const items = exporter.items([{ ...from, prefix }]);
      const links = { trusted: flags.has("trusted"), within: prefix };
      if (isInside || isDirectory(entry)) return await exportToFolder(volume, target.at, items, links);
      for await (const item of items) {
        if (isLinkMode(entry.mode)) {
          transfer.assertFolder(dirname(target.at));
          await exportToFolder(volume, dirname(target.at), [{ ...item, path: [basename(target.at)] }], links);
        } else if (item.kind === "file") {
          await transfer.writeLocal(volume, target.at, item.body(), item);
        }
      }
    }));
}

export const cpCommand: Command = {
  name: "cp",
  operands: "STORE SOURCE... TARGET",
  summary: "Copy into, out of or inside the store",
  options: {
    recursive: { short: "r", help: "Copy directories" },
    ...SKIP_INVALID,
    ...FOLDER_FILTER,
    ...TRUSTED,
    ...PARTITION,
  },
  examples: [
    "cp -r app.db ./photos filesystem:https://example.com/persistent/photos",
    "cp app.db filesystem:https://example.com/opfs/report.pdf .",
    "cp app.db - filesystem:https://example.com/opfs/log.txt < log.txt",
  ],
  run([store, ...operands], flags) {
    const parse = (text: string) => isAddress(text) ? parsePathAddress(text, flags) : undefined;
    const last = operands.pop()!;
    if (last === "-" && flags.has("json")) throw new UsageError("To print a file as JSON, use originfs cat --json");
    const to = parse(last);
    const sources = operands.map((text) => ({ text, address: parse(text) }));
    const locals = sources.filter(({ address }) => !address).map(({ text }) => text);
    if (!to && locals.length > 0) throw new UsageError("The source or the target must be a filesystem: URL");
    if (locals.length === 0) assertNoFilter(flags);
    for (const path of locals) if (path !== "-" && transfer.statOf(path).isDirectory()) requireRecursive(path, flags);
    const mustBeDirectory = (sourceIsDirectory: boolean) =>
      sources.length > 1 || (last.endsWith("/") && !sourceIsDirectory);
    const accessToWrite = locals.length < sources.length ? "change" : "create";
    return withStore(store, to ? accessToWrite : "read", async (volume) => {
      for (const { text, address } of sources) {
        const from = address && placeOf(volume, address);
        if (from && isDirectory(from.files.find(from.path))) requireRecursive(text, flags);
        if (!to) await copyOut(from!, { at: last, mustBeDirectory }, flags);
        else if (from) await copyWithin(from, { at: placeOf(volume, to), mustBeDirectory });
        else await copyIn(text, { at: placeOf(volume, to), mustBeDirectory }, flags);
      }
      await printResult(flags, { copied: operands, to: last });
    });
  },
};
