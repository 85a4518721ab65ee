// Keeps messages in order when one of them has to wait for a DOM to read a Blob.

import type { Packing } from "../../web/clone/mod.ts";

/** The messages of one port, channel or worker. */
export class Outbox {
  #last: Promise<void> | undefined;

  /** Calls `post`: at once, unless this message or an earlier one is waiting. */
  send(packing: Packing, post: (packing: Packing) => void): void {
    if (!this.#last && !packing.reading) return post(packing);
    const secured = packing.secured();
    // A Blob that could not be read stays without content, and the receiver gets `messageerror`.
    const last = Promise.allSettled([this.#last, secured.reading]).then(() => {
      if (this.#last === last) this.#last = undefined;
      post(secured);
    });
    this.#last = last;
  }

  /** Runs `action` once all the messages so far have been posted. */
  afterAll(action: () => void): void {
    if (this.#last) this.#last.finally(action);
    else action();
  }
}
