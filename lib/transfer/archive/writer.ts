// All of an origin, or of a store, as the entries of one archive.
import { Buffer } from "node:buffer";
import { yieldIfDue } from "../../base/mod.ts";
import type { Policies, Shelf } from "../../buckets/mod.ts";
import { filesOf, type Path } from "../../files/mod.ts";
import type { Exported, Exporter } from "../exporter.ts";
import type { FileItem } from "../item.ts";
import { readRecords, recordRoots } from "../records/reader.ts";
import { writeFrames } from "./frames.ts";
import { type About, ABOUT_FILE, ARCHIVE_VERSION, folderOf, OWN_FOLDER, RECORDS_FOLDER } from "./layout.ts";
import { cutIntoParts, ownFile } from "./parts.ts";

function aboutOf(shelf: Shelf): About {
  const special = shelf.roots()
    .map((root): [string, Policies] => [root, shelf.bucket(root).specialPolicies()])
    .filter(([, policies]) => Object.keys(policies).length > 0);
  return { originfs: ARCHIVE_VERSION, ...shelf.key, ...special.length > 0 && { buckets: Object.fromEntries(special) } };
}

function* recordParts(exporter: Exporter, shelf: Shelf, prefix: Path): Generator<FileItem, void> {
  for (const root of recordRoots(shelf).sort()) {
    const frames = writeFrames(exporter.counted(readRecords(shelf.bucket(root))));
    yield* cutIntoParts([...prefix, OWN_FOLDER, RECORDS_FOLDER, ...root.split("/")], frames);
  }
}

/** The entries for one origin, below `prefix`. */
export async function* originEntries(
  exporter: Exporter,
  shelf: Shelf,
  prefix: Path = [],
): AsyncGenerator<Exported, void> {
  const about = aboutOf(shelf);
  const aboutFile = ownFile([...prefix, OWN_FOLDER, ABOUT_FILE], Buffer.from(`${JSON.stringify(about)}\n`));
  const roots = shelf.roots();
  const parts = recordParts(exporter, shelf, prefix);
  // A store in memory has no second connection to hold it still, so its records are read at one go.
  const steadyParts = shelf.volume.path === undefined ? [...parts] : parts;

  let isIntroduced = about.buckets !== undefined || roots.length === 0;
  if (isIntroduced) yield aboutFile;
  for (const part of steadyParts) {
    if (!isIntroduced) yield aboutFile;
    isIntroduced = true;
    yield part;
    await yieldIfDue();
  }
  const places = roots.map((root) => ({
    files: filesOf(shelf, root),
    path: [],
    prefix: [...prefix, ...root.split("/")],
  }));
  for await (const item of exporter.items(places)) {
    if (item.kind !== "directory" || !roots.includes(item.path.slice(prefix.length).join("/"))) {
      yield item;
      continue;
    }
    // A root's time is that of its making, which is no part of the data. An origin with nothing but files unpacks to
    // nothing but those, and has its name where tar does not show it.
    yield {
      kind: "directory",
      path: item.path,
      mode: item.mode,
      comment: isIntroduced ? undefined : JSON.stringify(about),
    };
    isIntroduced = true;
  }
}

/** The entries for several origins, each in a folder of its own. */
export async function* storeEntries(exporter: Exporter, shelves: readonly Shelf[]): AsyncGenerator<Exported, void> {
  const byFolder = new Map(shelves.map((shelf) => [folderOf(shelf.key), shelf]));
  for (const folder of [...byFolder.keys()].sort()) yield* originEntries(exporter, byFolder.get(folder)!, [folder]);
}
