// Putting a snapshot back: the whole store, or one origin.
import { dirname } from "node:path";
import { Fault, isFault, printable, quote } from "../base/mod.ts";
import { isSameKey, Shelf, type Volume } from "../buckets/mod.ts";
import { checkAsync } from "../check/mod.ts";
import { restoreFromStore } from "../checkpoints/mod.ts";
import { openVolume } from "../kinds/mod.ts";
import type { Site } from "../site/mod.ts";
import { replaceStoreFile, type StorageKey } from "../store/mod.ts";
import { asPublic, shelfOf, toLocalPath } from "./arguments.ts";
import { assertFolder } from "./folder.ts";
import { identityOf, statIfAny } from "./local_files.ts";

/** The options of a restore. */
export interface RestoreOptions {
  /** Stops it, with nothing changed. */
  signal?: AbortSignal;
}

/** What the restore of a whole store did. */
export interface RestoreResult {
  /** The path at which the old store has been kept, if it was damaged. */
  damagedStore: string | null;
}

/** A snapshot that is open for reading, and has been checked. */
interface Snapshot {
  readonly volume: Volume;
  /** @throws {Fault} If something has written to it since it was opened. */
  assertUnchanged(): void;
}

/** Text that differs once a store's file or its log has been written. */
function stateOf(path: string): string {
  const files = [path, `${path}-wal`].map(statIfAny);
  return files.map((info) => (info?.size ? `${info.size} ${info.mtimeMs}` : "")).join();
}

/** With a key, it has to have that origin, and damage that is known to be in another one is overlooked. */
async function assertUsable(volume: Volume, name: string, key: StorageKey | undefined): Promise<void> {
  if (key && !new Shelf(volume, key).record()) {
    const partition = key.partition && ` under ${key.partition}`;
    throw new Fault("not-found", `The snapshot ${quote(name)} has nothing for ${key.origin}${partition}`);
  }
  const problem = (await checkAsync(volume)).find(({ place }) => !key || !place || isSameKey(place, key));
  if (!problem) return;
  const message = `Nothing was restored, because the snapshot ${quote(name)} is damaged: ${printable(problem.message)}`;
  throw new Fault("damaged", message);
}

/** Opens and checks the snapshot that is to go into the store at `store`, for as long as `body` runs. */
export async function withSnapshot<T>(
  name: string,
  { store, key }: { store: string | undefined; key?: StorageKey },
  body: (snapshot: Snapshot) => Promise<T>,
): Promise<T> {
  const identity = identityOf(name, true);
  if (store && identity && identity === identityOf(store, true)) {
    throw new Fault("bad-input", `${quote(name)} is the store itself, not a snapshot of it`);
  }
  const volume = openVolume(name, { readOnly: true });
  try {
    const state = stateOf(volume.path!);
    const assertUnchanged = () => {
      if (stateOf(volume.path!) === state) return;
      throw new Fault("changed", `Nothing was restored, because ${quote(name)} is in use. Restore a snapshot of it.`);
    };
    await assertUsable(volume, name, key);
    return await body({ volume, assertUnchanged });
  } finally {
    volume.close();
  }
}

export function restoreShelf(shelf: Shelf, snapshot: Snapshot, signal: AbortSignal | undefined): Promise<void> {
  const job = restoreFromStore(shelf, snapshot.volume, { signal, beforeCommit: snapshot.assertUnchanged });
  return shelf.volume.runAsync(job);
}

async function isSound(path: string): Promise<boolean> {
  let volume: Volume | undefined;
  try {
    volume = openVolume(path, { readOnly: true });
    return (await checkAsync(volume)).length === 0;
  } catch (error) {
    if (isFault(error, "damaged", "not-a-store")) return false;
    throw error;
  } finally {
    volume?.close();
  }
}

export function restoreFile(store: string, snapshot: string, signal: AbortSignal | undefined): Promise<RestoreResult> {
  assertFolder(dirname(store));
  return withSnapshot(snapshot, { store }, async ({ volume }) => {
    const kept = await replaceStoreFile(store, {
      write: (path) => volume.snapshotAsync(path, signal),
      async isOldSound() {
        const answer = await isSound(store);
        signal?.throwIfAborted();
        return answer;
      },
    });
    return { damagedStore: kept ?? null };
  });
}

/**
 * Replaces all that a site has with what a snapshot has of it, all or nothing, while the store stays in use. The site's
 * open streams, access handles and database connections end, as they do on clearing. Its checkpoints stay.
 *
 * @example
 * ```ts ignore
 * await restoreOrigin(store.origin("https://example.com"), "backup.db");
 * ```
 *
 * @throws {DOMException} NotFoundError if the snapshot lacks that origin and partition; NotReadableError if it is
 * damaged; QuotaExceededError if the disk is full.
 */
export function restoreOrigin(site: Site, snapshot: string | URL, options?: RestoreOptions): Promise<void> {
  return asPublic(() => {
    const shelf = shelfOf(site);
    const target = { store: shelf.volume.path, key: shelf.key };
    return withSnapshot(toLocalPath(snapshot), target, (opened) => restoreShelf(shelf, opened, options?.signal));
  });
}

/**
 * Replaces the store at `path` with a copy of a snapshot, all or nothing. The store may be missing or damaged, but
 * nothing may have it open.
 *
 * @throws {DOMException} NoModificationAllowedError if the store is open; NotReadableError if the snapshot is damaged.
 */
export function restoreStore(
  path: string | URL,
  snapshot: string | URL,
  options?: RestoreOptions,
): Promise<RestoreResult> {
  return asPublic(() => restoreFile(toLocalPath(path), toLocalPath(snapshot), options?.signal));
}
