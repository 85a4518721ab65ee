// Changes to several places in one commit, for a host. Unlike a site's, these make a bucket that is missing.
import type { Volume } from "../buckets/mod.ts";
import type { Inode } from "../store/mod.ts";
import type { Files, Place } from "./files.ts";
import { moveEntry } from "./move.ts";
import type { Path } from "./names/paths.ts";
import { makeDirectories, parentForWriting } from "./resolve.ts";

/** Makes directories: each of which must be new, or with `parents`, whatever is missing of them. */
export function makeAll(volume: Volume, places: readonly Place[], parents: boolean): void {
  volume.write((tx) => {
    for (const { files, path } of places) {
      files.ensure();
      if (parents) makeDirectories(tx, files.bucket, path);
      else files.open(path, "directory", { create: true, exclusive: true });
    }
  });
}

/** Removes entries with all that is in them. `approve` sees each place first, and throws or says whether it goes. */
export function removeAll(volume: Volume, places: readonly Place[], approve: (place: Place) => boolean): void {
  volume.write(() => {
    for (const place of places) {
      if (approve(place)) place.files.remove(place.path, true);
    }
  });
}

/** Moves entries into one file system, each to the path that `pathFor` gives it. */
export function moveAll(sources: readonly Place[], to: Files, pathFor: (source: Place, entry: Inode) => Path): void {
  to.volume.write((tx) => {
    to.ensure();
    for (const source of sources) {
      const entry = source.files.find(source.path);
      const path = pathFor(source, entry);
      moveEntry(tx, entry, parentForWriting(tx, to.bucket, path), path.at(-1)!);
    }
  });
}
