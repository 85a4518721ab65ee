import { isFault } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import { evictExpired } from "./eviction.ts";
import { BATCH_MS, type Job } from "./job.ts";
import { costOf, refund } from "./quota.ts";
import type { Volume } from "./volume.ts";

/** Free space below this stays in the file for reuse, except after an eviction or a clearing. */
export const SHRINK_THRESHOLD = 8 * 1024 * 1024;
const STEP = 128;

/** Releases a holder's locks and reservations, and makes garbage of what it had staged. */
export function releaseHolder(volume: Volume, holder: number): void {
  for (const lock of volume.locks.heldBy(holder)) {
    volume.locks.delete(lock);
    refund(volume, lock.sandbox, 0, lock.reserved);
  }
  volume.loose.discardAllOf(holder);
}

function deadHolders(volume: Volume): number[] {
  const all = new Set([...volume.locks.holders(), ...volume.loose.holders(), ...volume.holders.onDisk()]);
  return [...all].filter((holder) => !volume.holders.isAlive(holder));
}

/** Cleans up after connections that died. Returns whether there were any. */
export function releaseDeadHolders(volume: Volume): boolean {
  const dead = deadHolders(volume);
  for (const holder of dead) {
    volume.holders.forget(holder);
    releaseHolder(volume, holder);
  }
  return dead.length > 0;
}

/** Deletes a file or an empty directory that has left its parent, and refunds it. */
export function destroy(volume: Volume, inode: Inode): void {
  volume.inodes.delete(inode);
  if (inode.id !== inode.sandbox) refund(volume, inode.sandbox, costOf(inode));
  if (!isDirectory(inode) && inode.size > 0) volume.contents.free(inode.content);
}

/** Takes an inode out of its directory, as the top of a loose tree. The caller adjusts the directory. */
export function detach(volume: Volume, inode: Inode, holder?: number): void {
  volume.inodes.update(inode.id, { parent: 0, key: `${inode.id}` });
  if (holder === undefined) volume.loose.discard("inode", inode.id);
  else volume.loose.keep("inode", inode.id, holder);
}

/** Frees a little of one tree. Subdirectories become garbage of their own, so that no depth needs a stack. */
function collectTree(volume: Volume, id: number): void {
  const top = volume.inodes.get(id);
  const children = top && isDirectory(top) ? volume.inodes.children(id, "", STEP) : [];
  for (const child of children) {
    if (isDirectory(child) && child.size > 0) detach(volume, child);
    else destroy(volume, child);
  }
  if (children.length === STEP) return void volume.inodes.update(id, { size: top!.size - STEP });
  if (top) destroy(volume, top);
  volume.loose.take("inode", id, 0);
}

/** Returns whether garbage remains. */
function collectBatch(volume: Volume): boolean {
  for (const deadline = performance.now() + BATCH_MS; performance.now() < deadline;) {
    const item = volume.loose.nextGarbage();
    if (!item) return false;
    if (item.kind === "inode") collectTree(volume, item.id);
    else if (volume.contents.free(item.id, STEP) < STEP) volume.loose.take("content", item.id, 0);
  }
  return true;
}

/** Frees all garbage in short transactions, and gives the space back to the disk if that is worth it. */
export function* collect(volume: Volume): Job<void> {
  try {
    while (volume.write(() => collectBatch(volume))) yield;
    volume.loose.pending = false;
    if (volume.wantsShrink || (volume.removed > 0 && volume.read(() => volume.disk.freeBytes()) >= SHRINK_THRESHOLD)) {
      volume.wantsShrink = false;
      while (volume.write(() => volume.disk.shrink())) yield;
      volume.disk.emptyLog(0);
    }
  } catch (error) {
    // The operation that left the garbage has succeeded, and garbage can wait for the next collection.
    if (!isFault(error, "closed", "disk-full", "damaged", "io")) throw error;
    volume.loose.pending = false;
  } finally {
    volume.removed = 0;
  }
}

/** Finishes, as a store opens, what connections that died have left undone. */
export function recover(volume: Volume): void {
  try {
    if (!volume.read(() => deadHolders(volume).length > 0 || volume.loose.nextGarbage())) return;
    volume.write(() => releaseDeadHolders(volume));
  } catch (error) {
    if (!isFault(error, "disk-full", "damaged")) throw error;
  }
  for (const _ of collect(volume));
}

/** Frees quota that is taken but not needed, before a write is refused. Returns whether there was any. */
export function reclaimQuota(volume: Volume): boolean {
  const [freed, hasGarbage] = volume.db.write(() => {
    const trimmed = [...volume.leases].filter((lease) => lease.trim());
    const found = [trimmed.length > 0, releaseDeadHolders(volume), evictExpired(volume)];
    return [found.includes(true), volume.loose.nextGarbage() !== undefined];
  });
  if (hasGarbage) { for (const _ of collect(volume)); }
  return freed || hasGarbage;
}
