// The list to which a new kind of storage is added.
import { type StorageKind, Volume, type VolumeOptions } from "../buckets/mod.ts";
import { KEPT_FILES } from "../checkpoints/mod.ts";
import { INDEXED_DB } from "../databases/mod.ts";
import { FILES } from "../files/mod.ts";
import { CACHES, LOCAL_STORAGE, SERVICE_WORKERS, SHARED_STORAGE } from "../records/mod.ts";

export const KINDS: readonly StorageKind[] = [
  FILES,
  INDEXED_DB,
  CACHES,
  LOCAL_STORAGE,
  SERVICE_WORKERS,
  SHARED_STORAGE,
  KEPT_FILES,
];

/** The kinds that `textKind` has made. */
export function textKinds(): StorageKind[] {
  return KINDS.filter(({ holdsText }) => holdsText);
}

/**
 * Opens, creates or upgrades the store called `name`, which is a path or ":memory:".
 *
 * @throws {Fault} If the file cannot be used, in which case it is unchanged.
 */
export function openVolume(name: string, options: VolumeOptions = {}): Volume {
  return new Volume(name, options, KINDS);
}

/** The same store on a connection of its own, which sees no later change. Undefined for a store in memory. */
export function heldStill(volume: Volume): Volume | undefined {
  volume.assertOpen();
  if (volume.path === undefined) return undefined;
  const reader = openVolume(volume.path, { readOnly: true, now: () => volume.now() });
  try {
    reader.holdStill();
  } catch (error) {
    reader.close();
    throw error;
  }
  return reader;
}
