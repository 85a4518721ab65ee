// What a profile has of one kind of storage, other than files, for one owner.
import { lstatSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../../base/mod.ts";
import { type Notice, notice } from "../../item.ts";
import { namesIn } from "../../local_files.ts";
import type { RecordSource } from "../../records/items.ts";
import type { FolderOwner } from "../owners.ts";

export interface Part {
  kind: "indexedDB" | "localStorage" | "caches" | "serviceWorkers";
  /** Undefined if the index that would name it is damaged. */
  owner: FolderOwner | undefined;
  /** Where it is, for messages. */
  path: string;
  /** About how many bytes it takes up in the profile. */
  size(): number;
  read(): RecordSource["records"];
}

/** What finds parts is told which origin is wanted, and tells what it has to leave out. */
export interface Search {
  isWanted(owner: FolderOwner | undefined): boolean;
  tell(notice: Notice): void;
}

/** The notice for something that an error has cost. */
export function lostTo(what: string, error: unknown): Notice {
  return notice("lost", `${what} is left out: ${(error as Error).message}`);
}

export function unknownVersion(path: string, version: unknown): Notice {
  return notice("lost", `${quote(path)} is left out: it is of version ${quote(`${version}`)}, which is not known`);
}

/** The bytes of a file, or of all in a folder. What cannot be read has none. */
export function sizeOnDisk(path: string): number {
  try {
    const info = lstatSync(path);
    return info.isDirectory() ? namesIn(path).reduce((sum, name) => sum + sizeOnDisk(join(path, name)), 0) : info.size;
  } catch {
    return 0;
  }
}
