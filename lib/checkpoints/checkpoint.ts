// Making, finding and deleting checkpoints.
//
// Each of these is one transaction, however much the origin holds. Only the host calls them, so unlike a program's
// long operations they are not split into short steps.

import { Fault, quote } from "../base/mod.ts";
import {
  BUCKET_PREFIX,
  dropCheckpoint,
  ensureOrigin,
  ifLive,
  keyText,
  noteDropped,
  type ReadTransaction,
  type Shelf,
  type Volume,
} from "../buckets/mod.ts";
import { finishCommits } from "../databases/mod.ts";
import { FILES, flushBuffered } from "../files/mod.ts";
import { keepRecords } from "../records/mod.ts";
import type { BucketRecord, CheckpointRow, StorageKey, UnlinkedItem } from "../store/mod.ts";
import { keepFiles, KEPT_FILES } from "./kept_files.ts";

const MAX_NAME_LENGTH = 128;

/** One bottle, whose `root` is a space of records. */
export interface KeptBottle {
  readonly kind: string;
  readonly root: number;
  readonly used: number;
  /** Of files, the inode at the top of their tree. */
  readonly top?: number;
}

/** One bucket, with its policies. */
export interface KeptBucket extends Omit<BucketRecord, "id" | "origin"> {
  readonly bottles: readonly KeptBottle[];
}

/** What is known of a checkpoint. */
export interface CheckpointInfo {
  /** The name that it was given. */
  name: string;
  /** When it was made, in milliseconds since 1970. */
  created: number;
  /** What the origin used at that moment, in bytes. */
  usage: number;
}

export function itemOf({ kind, root }: Omit<KeptBottle, "used">): UnlinkedItem {
  return { kind: kind === FILES.name ? KEPT_FILES.name : kind, id: root, bottle: 0, billed: 0 };
}

export function filesIn(bucket: KeptBucket | undefined): KeptBottle | undefined {
  return bucket?.bottles.find(({ kind }) => kind === FILES.name);
}

export function manifestOf(row: CheckpointRow): KeptBucket[] {
  return JSON.parse(row.manifest);
}

function infoOf(row: CheckpointRow): CheckpointInfo {
  const usage = manifestOf(row).flatMap(({ bottles }) => bottles).reduce((sum, { used }) => sum + used, 0);
  return { name: row.name, created: row.created, usage };
}

/** @throws {Fault} Unless a checkpoint may have this name. */
function checkName(name: unknown): void {
  const isAllowed = typeof name === "string" && name.length <= MAX_NAME_LENGTH && name.isWellFormed() &&
    /^[^\p{Cc}/\\]+$/u.test(name);
  if (isAllowed && name.trim() === name) return;
  const rule = `1 to ${MAX_NAME_LENGTH} characters, without slashes, control characters or spaces at its ends`;
  throw new Fault("bad-name", `${quote(String(name))} is not a checkpoint's name, which is a string of ${rule}`);
}

/** @throws {Fault} If there is none of that name. */
export function findCheckpoint(tx: ReadTransaction, key: StorageKey, name: string): CheckpointRow {
  checkName(name);
  const row = tx.checkpoints.find(keyText(key), name);
  if (row) return row;
  // A damaged row may be the one.
  tx.checkpoints.assertSound(keyText(key));
  throw new Fault("not-found", `${key.origin} has no checkpoint called ${quote(name)}`);
}

/** An origin's buckets as they are now, with their live bottles. */
export function liveBuckets(tx: ReadTransaction, key: StorageKey): (KeptBucket & BucketRecord)[] {
  const origin = tx.catalog.origin(key);
  return (origin ? tx.catalog.buckets(origin.id) : []).filter((bucket) => ifLive(tx, bucket)).map((bucket) => ({
    ...bucket,
    bottles: tx.catalog.bottles(bucket.id).map(({ id, kind, root }) => ({
      kind,
      root,
      used: tx.accounts.get(id).used,
    })),
  }));
}

export function listCheckpoints({ volume, key }: Shelf): CheckpointInfo[] {
  return volume.read((tx) => tx.checkpoints.list(keyText(key)).map(infoOf));
}

/** Every origin's checkpoints, from the oldest on, each with the bytes that it keeps in the file. */
export function listAllCheckpoints(volume: Volume): (CheckpointInfo & { key: StorageKey; disk: number })[] {
  return volume.read((tx) => {
    const disk = tx.checkpoints.diskUse();
    return tx.checkpoints.list().map((row) => {
      const [origin, partition = ""] = row.owner.split(" ");
      return { key: { origin, partition }, ...infoOf(row), disk: disk.get(row.id) ?? 0 };
    });
  });
}

/** @throws {Fault} If the name is bad or taken. */
export function createCheckpoint(shelf: Shelf, name: string): CheckpointInfo {
  const { volume, key } = shelf;
  checkName(name);
  flushBuffered(volume, () => true);
  return volume.write((tx) => {
    if (tx.checkpoints.find(keyText(key), name)) {
      throw new Fault("exists", `${key.origin} already has a checkpoint called ${quote(name)}`);
    }
    ensureOrigin(tx, key);
    for (const bucket of liveBuckets(tx, key)) finishCommits(tx, bucket);
    const id = tx.ids.next();
    const number = tx.checkpoints.count(keyText(key)) + 1;
    const keep = (live: KeptBottle) => {
      const kept = live.kind === FILES.name
        ? { ...live, ...keepFiles(tx, live, number) }
        : { ...live, root: keepRecords(tx, live, number) };
      tx.unlinked.keep(itemOf(kept), -id);
      return kept;
    };
    const manifest = liveBuckets(tx, key).map(({ name, names, persisted, strict, quota, expires, bottles }) => (
      { name, names, persisted, strict, quota, expires, bottles: bottles.map(keep) }
    ));
    const row = { id, owner: keyText(key), name, created: tx.now(), manifest: JSON.stringify(manifest) };
    tx.checkpoints.save(row);
    return infoOf(row);
  });
}

export function deleteCheckpoint({ volume, key }: Shelf, name: string): void {
  volume.write((tx) => dropCheckpoint(tx, findCheckpoint(tx, key, name).id));
}

/** Deletes named buckets, and what the origin's checkpoints have kept of them, in one commit. */
export function purgeBuckets(shelf: Shelf, names: readonly string[]): void {
  const isPurged = ({ name }: KeptBucket) => names.some((purged) => name === BUCKET_PREFIX + purged);
  shelf.volume.write((tx) => {
    shelf.deleteBuckets(names);
    for (const row of tx.checkpoints.list(keyText(shelf.key))) {
      const manifest = manifestOf(row);
      for (const item of manifest.filter(isPurged).flatMap(({ bottles }) => bottles.map(itemOf))) {
        tx.unlinked.take(item, -row.id);
        tx.unlinked.discard(item);
        noteDropped(tx);
      }
      tx.checkpoints.save({ ...row, manifest: JSON.stringify(manifest.filter((bucket) => !isPurged(bucket))) });
    }
  });
}
