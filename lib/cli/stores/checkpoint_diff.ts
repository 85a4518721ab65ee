// What `checkpoint diff` prints.

import { printable } from "../../base/mod.ts";
import type { Shelf } from "../../buckets/mod.ts";
import {
  type CheckpointChange,
  type DetailedChange,
  diffInDetail,
  type EntrySide,
  parentOf,
  pathBelow,
} from "../../checkpoints/mod.ts";
import type { Address } from "../address.ts";
import type { Flags } from "../command.ts";
import { octal } from "../numbers.ts";
import { jsonLines, printLines } from "../output.ts";
import { filePatch, gitMode, gitTakes, type PatchedFile } from "./git_patch.ts";

export const MARKS = { added: "A", changed: "M", removed: "D" };
/** A patch is printed in blocks of about this many lines. */
const BLOCK_LINES = 1000;

function placeOf({ root, kind }: CheckpointChange, path: string): string {
  return `${root}${path}${kind === "directory" ? "/" : ""}`;
}

function changeLine(change: CheckpointChange): string {
  const { type, kind, root, path, name } = change;
  if (path) return `${MARKS[type]} ${placeOf(change, path)}`;
  return `${MARKS[type]} ${kind} ${name === undefined ? "" : `${JSON.stringify(name)} in `}${root}`;
}

/** Finds the removal that goes with an addition, if that is the other half of a rename. */
function sourcesIn(changes: DetailedChange[]): (added: CheckpointChange) => DetailedChange | undefined {
  const renamed = changes.filter(({ change }) => change.renamedTo);
  const byNewPlace = new Map(renamed.map((it) => [placeOf(it.change, it.change.renamedTo!), it]));
  return (added) => added.renamedFrom ? byNewPlace.get(placeOf(added, added.path!)) : undefined;
}

function* summaryLines(changes: DetailedChange[]): Generator<string, void> {
  const sourceOf = sourcesIn(changes);
  const oldDirectories = new Map<string, string | undefined>();
  for (const { change, before, after } of changes) {
    if (!after) continue;
    const { root, path, renamedFrom, target } = change;
    const place = placeOf(change, path!);
    const old = before ?? sourceOf(change)?.before;
    if (after.kind === "directory") oldDirectories.set(root + path, renamedFrom);
    // What has only moved with its directory is not named again.
    const directory = oldDirectories.get(root + parentOf(path!));
    const isImplied = directory !== undefined && renamedFrom === directory + path!.slice(path!.lastIndexOf("/"));
    if (renamedFrom && !isImplied) yield `rename ${placeOf(change, renamedFrom)} => ${place}`;
    if (target !== undefined) yield `link ${place} -> ${target}`;
    else if (old?.kind === "link") yield `no longer a link ${place}`;
    if (old?.kind === after.kind) {
      if (old.mode !== after.mode) yield `mode ${octal(old.mode)} => ${octal(after.mode)} ${place}`;
    } else if (change.mode !== undefined) {
      yield `mode ${octal(change.mode)} ${place}`;
    }
  }
}

/** A line for each change, and then comments on renames, modes and links. */
function* diffLines(changes: DetailedChange[]): Generator<string, void> {
  for (const { change } of changes) yield changeLine(change);
  for (const line of summaryLines(changes)) yield `# ${printable(line)}`;
}

/** Whether a patch says all there is to say of a file's mode. */
function hasGitMode(side: EntrySide | undefined): boolean {
  return side?.kind !== "file" || gitMode(side).endsWith(octal(side.mode));
}

/**
 * Prints a patch, with the paths that `pathOf` gives. It begins with a comment for each change that git cannot make
 * in full.
 */
async function printPatch(
  changes: DetailedChange[],
  pathOf: (change: CheckpointChange) => string,
): Promise<void> {
  const sourceOf = sourcesIn(changes);
  const fileOf = (change: CheckpointChange, side: EntrySide | undefined) => side && { path: pathOf(change), side };
  const pairs = new Map<DetailedChange, (PatchedFile | undefined)[]>();
  let block: string[] = [];
  for (const it of changes) {
    const { change, before, after } = it;
    const pair = [fileOf(change, before), fileOf(change, after)];
    const isTaken = change.kind === "file" && pair.every((file) => !file || gitTakes(file));
    if (isTaken) pairs.set(it, pair);
    const isModeLost = after && before?.mode !== after.mode && !(hasGitMode(before) && hasGitMode(after));
    if (!isTaken || isModeLost) block.push(`# ${printable(changeLine(change))}`);
  }
  for (const [{ change }, pair] of pairs) {
    const source = sourceOf(change);
    if (!source || !pairs.has(source)) continue;
    pair[0] = pairs.get(source)![0];
    pairs.delete(source);
  }
  for (const [from, to] of pairs.values()) {
    for await (const lines of filePatch(from, to)) {
      block = block.concat(lines);
      if (block.length >= BLOCK_LINES) await printLines(block.splice(0));
    }
  }
  await printLines(block);
}

/** Prints what has changed in an origin, or below a folder of it. */
export function printDiff(shelf: Shelf, name: string, { root, path }: Address, flags: Flags): Promise<void> {
  const changes = diffInDetail(shelf, name, root === undefined ? undefined : { root, path });
  if (flags.has("patch")) {
    return printPatch(changes, (change) => root === undefined ? change.root + change.path : pathBelow(path, change));
  }
  return printLines(flags.has("json") ? jsonLines(changes.map(({ change }) => change)) : diffLines(changes));
}
