// A site's checkpoints.

import type { Shelf } from "../buckets/mod.ts";
import {
  type CheckpointChange,
  type CheckpointInfo,
  createCheckpoint,
  deleteCheckpoint,
  diffCheckpoint,
  listCheckpoints,
  restoreCheckpoint,
} from "../checkpoints/mod.ts";
import { callAsync, Internals } from "../web/mod.ts";

const all = new Internals<Shelf>("a site's checkpoints");

/**
 * Moments of an origin's whole storage, to compare with and to go back to. They are the host's: no global and no handle
 * leads to them. They cost no quota, outlast eviction, and go when the origin is cleared.
 */
export class Checkpoints {
  readonly #shelf: Shelf = all.claim();

  private constructor() {}

  /**
   * Keeps the origin's files, databases, caches, localStorage and buckets as they are now. It copies no file's bytes.
   *
   * @throws {TypeError} Unless the name has 1 to 128 characters, and no slash or control character.
   * @throws {DOMException} InvalidModificationError if the name is taken.
   */
  create(name: string): Promise<CheckpointInfo> {
    return callAsync(this.#shelf, () => createCheckpoint(this.#shelf, name));
  }

  /**
   * The checkpoints, from the oldest on.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   */
  list(): Promise<CheckpointInfo[]> {
    return callAsync(this.#shelf, () => listCheckpoints(this.#shelf));
  }

  /**
   * What has been added, changed and removed since a checkpoint. A file whose bytes are the same has not changed.
   *
   * @throws {DOMException} NotFoundError if there is no such checkpoint.
   */
  diff(name: string): Promise<CheckpointChange[]> {
    return callAsync(this.#shelf, () => diffCheckpoint(this.#shelf, name));
  }

  /**
   * Goes back to a checkpoint, all or nothing, and keeps the checkpoint. Open streams, access handles and database
   * connections end, as they do on clearing.
   *
   * @throws {DOMException} NotFoundError if there is no such checkpoint.
   */
  restore(name: string): Promise<void> {
    return callAsync(this.#shelf, () => restoreCheckpoint(this.#shelf, name));
  }

  /**
   * Deletes a checkpoint, and frees the bytes that only it has kept.
   *
   * @throws {DOMException} NotFoundError if there is no such checkpoint.
   */
  delete(name: string): Promise<void> {
    return callAsync(this.#shelf, () => deleteCheckpoint(this.#shelf, name));
  }
}

export function checkpointsOf(shelf: Shelf): Checkpoints {
  return all.create(Checkpoints, shelf);
}
