// Wakes the connections of this program's other threads, which would otherwise wait for their next poll.
import { Atomics, runtime, sharedWords } from "../../base/mod.ts";

/** After a ring it is deaf for this long, so that it reads the messages of a busy thread in batches. */
const DEAF_MS = 2;

/** A count of rings in shared memory, on which each connection waits. That keeps no process alive. */
export class Doorbell {
  /** What another thread needs in order to share this doorbell. */
  readonly rings: Int32Array;
  readonly #onRing: () => void;
  #heard: number;
  #isClosed = false;

  constructor(onRing: () => void, rings: Int32Array = sharedWords(1)) {
    this.rings = rings;
    this.#onRing = onRing;
    this.#heard = Atomics.load(rings, 0);
    this.#listen();
  }

  async #listen(): Promise<void> {
    await Atomics.waitAsync(this.rings, 0, this.#heard).value;
    if (this.#isClosed) return;
    const count = Atomics.load(this.rings, 0);
    if (count !== this.#heard) runtime.microtask(this.#onRing);
    this.#heard = count;
    runtime.idle(DEAF_MS, () => this.#isClosed || this.#listen());
  }

  ring(): void {
    // Its own ring is no news to this connection.
    if (Atomics.add(this.rings, 0, 1) === this.#heard) this.#heard = (this.#heard + 1) | 0;
    Atomics.notify(this.rings, 0);
  }

  close(): void {
    this.#isClosed = true;
    Atomics.notify(this.rings, 0);
  }
}
