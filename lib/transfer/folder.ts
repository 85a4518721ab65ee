// Reads local folders.
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { join, sep } from "node:path";
import * as local from "./local_files.ts";
import { Fault, quote } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import type { Path } from "../files/mod.ts";
import { type FolderFilter, IgnoreRules } from "./ignore/ignore_rules.ts";
import { type Item, notice, refusal } from "./item.ts";
import { incomingMode, linkItem, NOT_TEXT } from "./links.ts";

/** @throws {Fault} Unless `path` leads to a folder. */
export function assertFolder(path: string): fs.Stats {
  const info = local.statOf(path);
  if (!info.isDirectory()) throw new Fault("not-a-directory", `${quote(path)} is not a folder`);
  return info;
}

/** The mode to store for a local file or folder. Windows has no permissions of this kind. */
export function modeOfLocal(info: fs.Stats): number {
  return local.HAS_MODES ? incomingMode(info.mode, info.isDirectory()) : 0;
}

/** All that is in a folder, less the files of the store itself and what the filter names. Links are not followed. */
export function* readFolder(volume: Volume, top: string, filter: FolderFilter = {}): Generator<Item, void> {
  const isStoreFile = local.storeFileTest(volume);
  const topInfo = assertFolder(top);
  if (isStoreFile(top, true)) throw local.storeFileFault(top);
  const pending = [{ folder: top, path: [] as Path, info: topInfo, outerRules: IgnoreRules.from(filter) }];
  while (pending.length > 0) {
    const { folder, path: folderPath, info: folderInfo, outerRules } = pending.pop()!;
    yield { kind: "directory", path: folderPath, mtime: folderInfo.mtimeMs, mode: modeOfLocal(folderInfo) };
    const names = local.callOnDisk("read", folder, () => fs.readdirSync(folder)).sort();
    const rules = outerRules.enter(folder, folderPath, names);
    const prefix = join(folder, sep);
    const folders: typeof pending = [];
    for (const name of names) {
      const file = prefix + name;
      const path = [...folderPath, name];
      const info = local.lstatIfAny(file);
      if (rules.leavesOut(path, !!info?.isDirectory())) continue;
      if (!info) {
        yield refusal(file, name.includes("\ufffd") ? "has a name that is not UTF-8" : "has just been removed");
      } else if (isStoreFile(file, false, info)) yield notice("ignored", local.storeFileFault(file).message);
      else if (info.isDirectory()) folders.push({ folder: file, path, info, outerRules: rules });
      else yield localItem(file, path, info);
    }
    for (const entry of folders.reverse()) pending.push(entry);
  }
}

function localItem(file: string, path: Path, info: fs.Stats): Item {
  const { size, mtimeMs: mtime } = info;
  if (info.isSymbolicLink()) {
    const target = local.readLocalLink(file);
    return target.includes("\ufffd") ? refusal(file, NOT_TEXT) : linkItem(file, path, Buffer.from(target), mtime);
  }
  if (!info.isFile()) return refusal(file, "is a device, pipe or socket");
  return { kind: "file", path, mtime, mode: modeOfLocal(info), size, body: () => local.readLocal(file, size) };
}
