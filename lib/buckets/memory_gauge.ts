// Tells when a store in memory has grown large enough to move to a file.
import type { Disk } from "../store/mod.ts";

const MAX_MEMORY_BYTES = 16 * 1024 * 1024;
const MEASURE_EVERY_BYTES = 1024 * 1024;

/** It adds up the commits' estimates, and measures the store only now and then. */
export class MemoryGauge {
  /** About how much the store has grown since it was last measured. */
  growth = 0;
  #sizeToMoveAt = MAX_MEMORY_BYTES;

  /** Whether to try a move now. If there is no room for a file, memory still serves, until the size has doubled. */
  isFull(disk: Disk): boolean {
    if (this.growth < MEASURE_EVERY_BYTES) return false;
    this.growth = 0;
    const size = disk.totalBytes();
    if (size < this.#sizeToMoveAt) return false;
    this.#sizeToMoveAt = 2 * size;
    return true;
  }
}
