// From the paths that the page sends to what is stored, and back.
import type { Volume } from "../../buckets/mod.ts";
import { linkTargetOf, permissionsOf, type Place } from "../../files/mod.ts";
import type { Stat } from "../../posix/mod.ts";
import { isDirectory, type Outline } from "../../store/mod.ts";
import { HttpError, namesIn } from "../../webdav/mod.ts";
import { found } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { EntryRow } from "./answers.ts";

/**
 * The place of a path that is written as in a URL below files/.
 *
 * @throws {HttpError} Unless one of that kind is there. It names the first thing on the way that is missing.
 */
export function placeAt(store: ShownStore, path: string, kind: "file" | "folder"): Place {
  const { share } = store;
  const names = namesIn(path);
  let stat: Stat | undefined;
  for (const [depth, name] of names.entries()) {
    if (depth === 0) store.shelf(name);
    const wanted = depth === names.length - 1 ? kind : "folder";
    const there = share.follow(names.slice(0, depth + 1))?.stat;
    const isBucket = depth === 2 && names[1] === "buckets";
    stat = found(there?.directory === (wanted === "folder") ? there : undefined, isBucket ? "bucket" : wanted, name);
  }
  const place = stat && share.fs.placeOf(stat.node);
  if (!place) throw new HttpError(400, "This is above the file systems");
  return place;
}

/** The share shows no links and no modes, so these come from the inode. */
export function rowOf(volume: Volume, id: string, entry: Outline): EntryRow {
  const { name, size, mtime, mode } = entry;
  const isFolder = isDirectory(entry);
  const permissions = permissionsOf(mode, isFolder);
  return { id, name, isFolder, size, modified: mtime, permissions, target: linkTargetOf(volume, entry) };
}
