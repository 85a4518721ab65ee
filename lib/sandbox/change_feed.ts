import { isFault } from "../store/fault.ts";
import type { JournalEntry } from "../store/journal.ts";
import { runtime } from "../store/runtime.ts";
import type { Volume } from "./volume.ts";

/** How often the journal is read for other processes' changes. */
const POLL_MS = 50;

/** Receives changes in order. `missed` says that some before them were trimmed from the journal unseen. */
export type ChangeListener = (entries: JournalEntry[], missed: boolean) => void;

/** Follows the journal from now on, until it is stopped or the store closes. It never keeps the process alive. */
export class ChangeFeed {
  readonly #volume: Volume;
  readonly #listener: ChangeListener;
  #sequence: number;
  #cancelTimer: (() => void) | undefined;
  #soon = false;

  constructor(volume: Volume, listener: ChangeListener) {
    this.#volume = volume;
    this.#listener = listener;
    this.#sequence = volume.read(() => volume.journal.latest());
    volume.journal.listeners.add(this.#pollSoon);
    volume.onClose.add(this.stop);
    this.#wait();
  }

  #wait(): void {
    this.#cancelTimer = runtime.idle(POLL_MS, () => {
      this.#wait();
      this.poll();
    });
  }

  readonly #pollSoon = (): void => {
    if (this.#soon) return;
    this.#soon = true;
    runtime.nextTurn(() => {
      this.#soon = false;
      this.poll();
    });
  };

  /** Reports what has happened since the last report. */
  poll(): void {
    if (!this.#cancelTimer) return;
    let news;
    try {
      news = this.#volume.read(() => this.#volume.journal.since(this.#sequence));
    } catch (error) {
      // No caller is there to hear of it, and the next operation on the store will.
      if (isFault(error, "damaged", "io", "busy")) return;
      throw error;
    }
    if (news.entries.length === 0) return;
    this.#sequence = news.entries.at(-1)!.sequence;
    this.#listener(news.entries, news.missed);
  }

  readonly stop = (): void => {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#volume.journal.listeners.delete(this.#pollSoon);
    this.#volume.onClose.delete(this.stop);
  };
}
