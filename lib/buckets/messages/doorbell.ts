// Wakes the connections of this process's other threads, which would otherwise wait for their next poll.
import { monotonicNow, runtime, threads } from "../../base/mod.ts";

/** A thread that commits without a pause rings this often, so that the others read its messages in batches. */
const QUIET_MS = 2;

/** It carries nothing but the ring, and keeps no process alive. */
export class Doorbell {
  readonly #channel: InstanceType<ReturnType<typeof threads>["BroadcastChannel"]>;
  #quietUntil = 0;
  #cancelRing: (() => void) | undefined;

  /** `onRing` is called when another connection of the same family rings. */
  constructor(family: number, onRing: () => void) {
    this.#channel = new (threads().BroadcastChannel)(`originfs doorbell ${family}`);
    this.#channel.onmessage = onRing;
    this.#channel.unref();
  }

  ring(): void {
    if (this.#cancelRing) return;
    if (monotonicNow() >= this.#quietUntil) return this.#ringNow();
    this.#cancelRing = runtime.idle(QUIET_MS, () => this.#ringNow());
  }

  #ringNow(): void {
    this.#cancelRing = undefined;
    this.#quietUntil = monotonicNow() + QUIET_MS;
    this.#channel.postMessage(0);
  }

  close(): void {
    this.#cancelRing?.();
    this.#channel.close();
  }
}
