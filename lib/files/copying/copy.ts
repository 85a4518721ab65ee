// Copying, and moving a large tree to another bucket. Both build the result unseen, and it appears whole.
import { Fault, type Job, quote, step } from "../../base/mod.ts";
import {
  adjustUsage,
  type Bucket,
  charge,
  HeldLock,
  longWork,
  type ReadTransaction,
  SourceChanged,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import { type FileChange, type Inode, isDirectory } from "../../store/mod.ts";
import { changesBelow, journalChange } from "../changes.ts";
import { copyData } from "../data/file_data.ts";
import { assertUnlocked } from "../file_locks.ts";
import { detach, unlinkedTree } from "../kind.ts";
import { isLinkMode } from "../modes.ts";
import { assertOutside, assertReplaceable, moveEntry } from "../move.ts";
import { flushBuffered } from "../data/page_pool.ts";
import { describe, formatPath, notFound, type Path, pathOf } from "../names/paths.ts";
import { findEntry, findRoot, parentForWriting } from "../resolve.ts";
import { StagedTree } from "./staged_tree.ts";
import { countEntries, createEntryIn, lookUp, pathOfParent, smallTree } from "../tree.ts";
import { TreeCopier } from "./tree_copier.ts";

/** A move to another bucket of up to this many entries takes one transaction. */
const MOVED_AT_ONCE = 500;

/** One copy or move. */
interface CopyRequest {
  readonly from: Bucket;
  readonly sourcePath: Path;
  readonly to: Bucket;
  readonly targetPath: Path;
  readonly how: "copy" | "merge" | "move";
}

/** Finds what a request names, and checks all that can be checked before any work is done. */
function resolveRequest(tx: WriteTransaction, { from, sourcePath, to, targetPath, how }: CopyRequest) {
  const source = findEntry(tx, from, sourcePath);
  const directory = parentForWriting(tx, to, targetPath);
  assertOutside(tx, source, directory);
  if (how === "move") assertUnlocked(tx, source);
  const name = targetPath.at(-1)!;
  const target = lookUp(tx, directory, name);
  if (target?.id === source.id) {
    throw new Fault("invalid-move", `${quote(describe(tx, source))} cannot be copied onto itself`);
  }
  const joins = how === "merge" && target && isDirectory(target) && isDirectory(source);
  if (target && !joins) assertReplaceable(tx, source, target);
  return { source, directory, name, target };
}

/**
 * A rename in the source between two batches could hide a file from a copy, and a move must miss no change at all.
 *
 * @throws {SourceChanged} If there has been such a change since a point in the journal.
 */
function assertUndisturbed(tx: ReadTransaction, { how, sourcePath }: CopyRequest, source: Inode, since: number): void {
  // A source that was removed meanwhile may have been half collected.
  const current = tx.inodes.get(source.id);
  if (!current || pathOf(tx, current) === undefined) throw notFound(formatPath(sourcePath));
  const changes = current.bottle === source.bottle ? changesBelow(tx, source, since) : undefined;
  const matters = ({ kind }: FileChange) => how === "move" || kind === "moved" || kind === "disappeared";
  if (!changes || changes.some(matters)) throw new SourceChanged();
}

/** Takes the source of a move away, and passes its cost to the bottle that now has its copy. */
function handOver(tx: WriteTransaction, request: CopyRequest, source: Inode, cost: number): number {
  const { source: current, directory } = resolveRequest(tx, request);
  if (current.id !== source.id) throw new SourceChanged();
  journalChange(tx, "disappeared", current);
  countEntries(tx, current.parent, -1);
  tx.unlinked.discard(unlinkedTree(detach(tx, current), false));
  adjustUsage(tx, current.bottle, -cost);
  charge(tx, directory.bottle, cost, 0, () => formatPath(request.targetPath));
  return current.parent;
}

function* buildAndPublish(request: CopyRequest): Job<void> {
  const { volume } = request.from;
  const isMove = request.how === "move";
  const { source, tree, copier, pin, ...start } = yield* step(() =>
    volume.write((tx) => {
      const { source, directory, name } = resolveRequest(tx, request);
      const tree = new StagedTree(volume, tx, directory.bottle, !isMove);
      const copier = new TreeCopier(tree, isMove);
      const top = { copy: tree.top, path: pathOfParent(tx, directory) };
      const progress = copier.begin(tx, { todo: undefined, cost: 0 }, source, top, name);
      return {
        source,
        tree,
        copier,
        pin: HeldLock.pin(volume, tx, source.bottle),
        progress,
        seen: tx.journal.latest(),
      };
    })
  );
  let state = start;
  const batch = (tx: WriteTransaction) => {
    assertUndisturbed(tx, request, source, state.seen);
    const progress = copier.continue(tx, state.progress);
    if (!progress.todo) {
      const movedFrom = isMove ? handOver(tx, request, source, progress.cost) : undefined;
      tree.publish(tx, parentForWriting(tx, request.to, request.targetPath), request.how === "merge", movedFrom);
      pin.release(tx);
    }
    return { progress, seen: tx.journal.latest() };
  };
  try {
    while (state.progress.todo) state = yield* step(() => volume.write(batch));
  } catch (error) {
    yield* step(() => {
      tree.discard();
      pin.abandon();
    });
    throw error;
  }
}

/** Copies a file in one transaction. Returns false, having done nothing, for a directory or a long file. */
function copyAtOnce(tx: WriteTransaction, request: CopyRequest): boolean {
  const { source, directory, name, target } = resolveRequest(tx, request);
  if (isDirectory(source) || tx.contents.isLong(source.content, 0, source.size)) return false;
  // An inode never becomes a link, since a program may have it open.
  if (target && isLinkMode(source.mode)) return false;
  // A file that is replaced takes the new spelling of its name, as it does in a move.
  const file = target ? moveEntry(tx, target, directory, name) : createEntryIn(tx, directory, name, false);
  copyData(tx, source, file);
  return true;
}

/**
 * Copies an entry, sharing its chunks. It replaces a file or an empty directory in its way; with `merge`, a directory
 * joins one that is there.
 */
export function* copyPath(from: Bucket, sourcePath: Path, to: Bucket, targetPath: Path, merge: boolean): Job<void> {
  const { volume } = from;
  const request: CopyRequest = { from, sourcePath, to, targetPath, how: merge ? "merge" : "copy" };
  const isDone = yield* step(() => {
    flushBucket(from);
    return volume.write((tx) => copyAtOnce(tx, request));
  });
  if (!isDone) yield* longWork(volume, from.key, () => buildAndPublish(request));
}

/** Moves an entry to a path in this or another bucket of the same store, all or nothing. */
export function* movePath(from: Bucket, sourcePath: Path, to: Bucket, targetPath: Path): Job<void> {
  const { volume } = from;
  const isDone = yield* step(() =>
    volume.write((tx) => {
      const source = findEntry(tx, from, sourcePath);
      const directory = parentForWriting(tx, to, targetPath);
      if (source.bottle !== directory.bottle && !smallTree(tx, source, MOVED_AT_ONCE)) return false;
      moveEntry(tx, source, directory, targetPath.at(-1)!);
      return true;
    })
  );
  if (isDone) return;
  yield* longWork(volume, from.key, () => buildAndPublish({ from, sourcePath, to, targetPath, how: "move" }));
}

/** Stores what this connection's open handles have buffered for a bucket's files. */
export function flushBucket(bucket: Bucket): void {
  const { bottle } = bucket.volume.read((tx) => findRoot(tx, bucket));
  flushBuffered(bucket.volume, (file) => file.bottle === bottle);
}
