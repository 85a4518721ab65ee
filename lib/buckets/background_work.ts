// What a connection does with no caller waiting: clean-ups that could not be stored at once, and work on a timer.
import { Fault, isFault, isTransient, NO_WAIT, runtime, type WaitPolicy } from "../base/mod.ts";
import type { WriteTransaction } from "./transaction.ts";

const RETRY_MS = 20;
const BRIEF_WAIT_MS = 2;

type Change = (tx: WriteTransaction) => void;

/** What the work needs of its connection. */
export interface Writer {
  isClosed(): boolean;
  under(policy: WaitPolicy, action: () => void): void;
  /** A write transaction, which begins by calling `retryCleanUps`. */
  write(change: Change): void;
  /** The same without that. */
  commit(change: Change): void;
  /** Whether something else is waiting for a write to take it along. */
  hasUnsaved(): boolean;
}

/** The background work of one connection. None of it keeps the process alive. */
export class BackgroundWork {
  readonly #writer: Writer;
  /** Clean-ups that could not be stored yet. */
  readonly #cleanUps: Change[] = [];
  /** The delays of the writes that are waiting. */
  readonly #writesDue = new Set<number>();

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  /** Stores a clean-up. If the disk is too full for it, it is tried again soon, since others may be waiting for it. */
  cleanUp(change: Change): void {
    try {
      this.#writer.under({ isUrgent: true }, () => this.#writer.write(change));
    } catch (error) {
      if (!isFault(error, "busy", "closed", "disk-full", "damaged", "io")) throw error;
      if (!isFault(error, "busy", "disk-full")) return;
      this.cleanUpLater(change);
    }
  }

  /** Stores a clean-up soon, and in any case before this connection's next write. */
  cleanUpLater(change: Change): void {
    this.#cleanUps.push(change);
    this.writeAfter(RETRY_MS);
  }

  /** The same for a caller that cannot wait: if the store is busy, the clean-up is stored a little later. */
  cleanUpSoon(change: Change): void {
    this.#writer.under({ waitMs: BRIEF_WAIT_MS }, () => this.cleanUp(change));
  }

  /** Whether a clean-up has yet to be stored. */
  get owesCleanUp(): boolean {
    return this.#cleanUps.length > 0;
  }

  /** Stores those, as one step of a job. */
  retryCleanUps(): void {
    while (this.owesCleanUp) {
      try {
        this.#writer.commit(this.#cleanUps[0]);
      } catch (error) {
        if (isFault(error, "disk-full")) return this.writeAfter(RETRY_MS);
        if (!isFault(error, "damaged", "io")) throw error;
      }
      this.#cleanUps.shift();
    }
  }

  /** Arranges for a write, which takes along whatever is waiting for one. */
  writeAfter(milliseconds: number): void {
    if (this.#writesDue.has(milliseconds)) return;
    this.#writesDue.add(milliseconds);
    this.after(milliseconds, () => {
      this.#writesDue.delete(milliseconds);
      if (this.#writer.hasUnsaved() || this.owesCleanUp) this.#writer.write(() => {});
    });
  }

  /**
   * Runs `work` after a delay, without making the thread wait. While the store is busy it is put off; any other fault is
   * left for the next call to meet. Returns a function that cancels it.
   */
  after(milliseconds: number, work: () => void): () => void {
    const attempt = () => {
      if (this.#writer.isClosed()) return;
      try {
        this.#writer.under(NO_WAIT, work);
      } catch (error) {
        if (isTransient(error)) cancel = runtime.idle(RETRY_MS, attempt);
        else if (!(error instanceof Fault)) throw error;
      }
    };
    let cancel = runtime.idle(milliseconds, attempt);
    return () => cancel();
  }
}
