// The order in which overlapping puts reach one cache.
//
// Puts are stored in the order of their calls, however long each takes to copy its body. But a body may come from a
// source that is slow, or that never ends. As in a browser, such a put holds up no other, and is stored when it is whole.

import { runtime } from "../../base/mod.ts";

/** A body that is at hand, such as a Blob's, answers a read within this many turns of the event loop. */
const MAX_WAIT_TURNS = 4;

/** One put's place in the line. */
export class PlaceInLine {
  /** Resolves when no earlier put is ahead of this one any more. */
  readonly turn: Promise<void>;
  #markLeft!: () => void;
  /** Resolves when later puts need not wait for this one. */
  readonly left: Promise<void> = new Promise((resolve) => this.#markLeft = resolve);
  /** For how many turns the read under way has had no answer. Undefined between reads. */
  #silentTurns: number | undefined;
  #isWatching = false;

  constructor(turn: Promise<void>) {
    this.turn = turn;
  }

  leave(): void {
    this.#markLeft();
  }

  /** Reads the next chunk of the put's body, and leaves the line if the source keeps it waiting. */
  async read<T>(reader: ReadableStreamDefaultReader<T>): Promise<ReadableStreamReadResult<T>> {
    this.#silentTurns = 0;
    this.#watch();
    try {
      return await reader.read();
    } finally {
      this.#silentTurns = undefined;
    }
  }

  #watch(): void {
    if (this.#isWatching) return;
    this.#isWatching = true;
    runtime.nextTurn(() => {
      this.#isWatching = false;
      if (this.#silentTurns === undefined) return;
      this.#silentTurns++;
      if (this.#silentTurns < MAX_WAIT_TURNS) this.#watch();
      else this.leave();
    });
  }
}

/** The puts that one connection has under way for one cache. */
export class PutLine {
  #allLeft: Promise<void> = Promise.resolve();

  /** A place at the end of the line, which its owner must leave. */
  join(): PlaceInLine {
    const place = new PlaceInLine(this.#allLeft);
    this.#allLeft = place.turn.then(() => place.left);
    return place;
  }
}
