import { runtime } from "../store/runtime.ts";
import type { Volume } from "./volume.ts";

const SAVE_DELAY_MS = 1000;

/** Tracks the order in which sandboxes are used. Reads are saved with the next write, or a second later. */
export class Recency {
  readonly #volume: Volume;
  readonly #pending = new Set<number>();
  /** The sandbox known to be the latest in the store, for which nothing needs saving. */
  #latest: number | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(volume: Volume) {
    this.#volume = volume;
    volume.db.cache(() => this.#latest = undefined);
  }

  get unsaved(): boolean {
    return this.#pending.size > 0;
  }

  touch(sandbox: number): void {
    if (sandbox === this.#latest || this.#volume.db.readOnly) return;
    this.#latest = sandbox;
    if (!this.unsaved && this.#volume.catalog.mostRecentlyUsed() === sandbox) return;
    this.#pending.delete(sandbox);
    this.#pending.add(sandbox);
    if (this.#volume.db.mode === "write" || this.#cancelTimer) return;
    this.#volume.onClose.add(this.#cancelTimer = runtime.idle(SAVE_DELAY_MS, () => this.#saveAlone()));
  }

  #saveAlone(): void {
    this.#volume.onClose.delete(this.#cancelTimer!);
    this.#cancelTimer = undefined;
    try {
      if (this.unsaved) this.#volume.write(() => {});
    } catch {
      // Only the order of eviction is at stake, and the next write tries again.
    }
  }

  /** Part of every write transaction. */
  save(): void {
    if (!this.unsaved) return;
    for (const sandbox of this.#pending) this.#volume.catalog.markUsed(sandbox);
    this.#volume.db.onCommit(() => this.#pending.clear());
  }
}
