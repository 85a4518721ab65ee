import { Fault, quote } from "../store/fault.ts";
import { isDirectory } from "../store/inodes.ts";
import { replaceData } from "./file_data.ts";
import { BATCH_MS, type Job } from "./job.ts";
import { Lease } from "./lease.ts";
import { useSandbox } from "./lifetime.ts";
import { assertOutside, assertReplaceable, move } from "./move.ts";
import { describe, formatPath, isWithin, notFound, type Path, pathOf } from "./paths.ts";
import type { Sandbox } from "./sandbox.ts";
import { StagedTree } from "./staged_tree.ts";
import { create, lookUp, pathOfParent } from "./tree.ts";
import type { Volume } from "./volume.ts";

/** A directory whose entries after the key `after` have yet to be copied. */
interface Unfinished {
  readonly source: number;
  readonly copy: number;
  readonly path: string;
  readonly after: string;
  readonly next: Unfinished | undefined;
}

/** Copies for a while. The list is immutable, so that a transaction that runs twice starts from the same place. */
function copyBatch(
  volume: Volume,
  tree: StagedTree,
  list: Unfinished | undefined,
  time: number,
): Unfinished | undefined {
  for (const deadline = performance.now() + time; list && performance.now() < deadline;) {
    const current: Unfinished = list;
    const entries = volume.inodes.children(current.source, current.after, 64);
    list = entries.length === 64 ? { ...current, after: entries.at(-1)!.key } : current.next;
    for (const entry of entries) {
      const copy = tree.add(current.copy, current.path, entry.name, isDirectory(entry)).id;
      const path = `${current.path}/${entry.name}`;
      if (isDirectory(entry)) list = { source: entry.id, copy, path, after: "", next: list };
      else tree.share(copy, entry, path);
    }
  }
  return list;
}

/** Whether anything below a directory has been moved or removed since a point in the journal. */
function wasRearranged(volume: Volume, directory: number, since: number): boolean {
  const { entries, missed } = volume.journal.since(since);
  return missed ||
    entries.some(({ kind, parent, old_parent }) =>
      (kind === "moved" || kind === "disappeared") &&
      [parent, old_parent ?? 0].some((id) => isWithin(volume, id, directory))
    );
}

/**
 * Copies an entry, sharing its chunks. A directory is built unseen and appears whole. It replaces a file or an empty
 * directory in its way; with `merge`, it joins a directory that is there.
 */
export function* copy(from: Sandbox, sourcePath: Path, to: Sandbox, targetPath: Path, merge = false): Job<void> {
  // A rename in the source between two batches could hide a file from the copy. One transaction is the last resort.
  for (const time of [BATCH_MS, BATCH_MS, Infinity]) {
    if (yield* tryCopy(from, sourcePath, to, targetPath, merge, time)) return;
  }
}

/** Returns false, having changed nothing, if the source was rearranged meanwhile. */
function* tryCopy(
  from: Sandbox,
  sourcePath: Path,
  to: Sandbox,
  targetPath: Path,
  merge: boolean,
  time: number,
): Job<boolean> {
  const { volume } = from;
  const name = targetPath.at(-1)!;
  volume.flush();
  const staging = volume.write(() => {
    const source = from.find(sourcePath);
    const directory = to.parentForWriting(targetPath);
    assertOutside(volume, source, directory);
    const target = lookUp(volume, directory, name);
    if (target?.id === source.id) {
      throw new Fault("invalid-move", `${quote(describe(volume, source))} cannot be copied onto itself`);
    }
    if (target && !(merge && isDirectory(target) && isDirectory(source))) assertReplaceable(volume, source, target);
    if (!isDirectory(source)) {
      // A file that is replaced takes the new spelling of its name, as it does in a move.
      const file = target ? move(volume, target, directory, name) : create(volume, directory, name, false);
      return void replaceData(volume, file, volume.contents.copy(source.content), source.size);
    }
    const tree = new StagedTree(volume, to.find([]));
    const directoryPath = pathOfParent(volume, directory);
    const top = tree.add(tree.top, directoryPath, name, true).id;
    const list: Unfinished = {
      source: source.id,
      copy: top,
      path: `${directoryPath}/${name}`,
      after: "",
      next: undefined,
    };
    return { source, tree, list, pin: new Lease(volume, from.find([]), "pin") };
  });
  if (!staging) return true;
  const { source, tree, pin } = staging;
  let list: Unfinished | undefined = staging.list;
  let seen: number | undefined;
  try {
    for (; list; yield) {
      const next = volume.write(() => {
        // A source that was removed meanwhile may have been half collected.
        const stillThere = volume.inodes.get(source.id);
        if (!stillThere || pathOf(volume, stillThere) === undefined) throw notFound(formatPath(sourcePath));
        useSandbox(volume, stillThere.sandbox);
        if (seen !== undefined && wasRearranged(volume, source.id, seen)) return undefined;
        const rest = copyBatch(volume, tree, list, time);
        if (!rest) {
          tree.publish(to.parentForWriting(targetPath), merge);
          pin.release();
        }
        return { rest, seen: volume.journal.latest() };
      });
      if (!next) return false;
      ({ rest: list, seen } = next);
    }
    return true;
  } finally {
    if (list) {
      tree.discard();
      pin.abandon();
    }
  }
}
