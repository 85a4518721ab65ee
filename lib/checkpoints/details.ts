// What a diff says of a file beyond "added", "changed" or "removed": its mode, its target, and its other path.

import { native } from "../base/mod.ts";
import type { ReadTransaction, Shelf } from "../buckets/mod.ts";
import { flushBuffered, isLinkMode, permissionsOf } from "../files/mod.ts";
import { findCheckpoint } from "./checkpoint.ts";
import { readRun } from "./compare.ts";
import { type CheckpointChange, type Difference, differences } from "./diff.ts";
import { groupBy } from "./group_by.ts";
import type { Listed } from "./listed.ts";
import { findRenames, type Moved } from "./renames.ts";

function addModes(tx: ReadTransaction, { change, before, after }: Difference): void {
  const hasOwnMode = [before, after].some((entry) => entry && entry.mode !== 0 && !isLinkMode(entry.mode));
  const sides = [[before, "oldMode", "oldTarget"], [after, "mode", "target"]] as const;
  for (const [entry, mode, target] of sides) {
    if (!entry) continue;
    if (isLinkMode(entry.mode)) change[target] = native.Buffer.from(readRun(tx, entry)).toString();
    else if (hasOwnMode) change[mode] = permissionsOf(entry.mode, entry.isDirectory);
  }
}

function addRenames(tx: ReadTransaction, inOneRoot: Difference[]): void {
  const changes = new Map<Moved, CheckpointChange>();
  const all = (type: CheckpointChange["type"]) =>
    inOneRoot.filter(({ change }) => change.type === type).map(({ change, before, after }) => {
      const moved = { path: change.path!, entry: (before ?? after) as Listed };
      changes.set(moved, change);
      return moved;
    });
  for (const [to, from] of findRenames(tx, all("removed"), all("added"))) {
    changes.get(to)!.renamedFrom = from.path;
    changes.get(from)!.renamedTo = to.path;
  }
}

/** Fills in the changes of files and directories. */
export function addDetails(tx: ReadTransaction, found: Difference[]): void {
  const ofEntries = found.filter(({ change }) => change.path !== undefined);
  for (const difference of ofEntries) addModes(tx, difference);
  const byRoot = groupBy(ofEntries, ({ change }) => [change.root]);
  for (const inOneRoot of byRoot.values()) addRenames(tx, inOneRoot);
}

/**
 * What has changed since a checkpoint, at one moment.
 *
 * @throws {Fault} If there is no such checkpoint.
 */
export function diffCheckpoint({ volume, key }: Shelf, name: string): CheckpointChange[] {
  flushBuffered(volume, () => true);
  return volume.read((tx) => {
    const found = differences(tx, key, findCheckpoint(tx, key, name));
    addDetails(tx, found);
    return found.map(({ change }) => change);
  });
}
