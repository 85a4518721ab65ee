// A BroadcastChannel that reaches the threads of this process which have the same origin and store.

import { monotonicNow, runtime } from "../base/mod.ts";
import type { Shelf } from "../buckets/mod.ts";
import { defineEventHandlers, defineInterface, requireArguments } from "../web/mod.ts";
import { identityOf, messageEvent, postInEnvelope } from "./envelopes.ts";
import { threads } from "./inheritance.ts";

/** An open channel does not keep the process alive, since pages never close theirs. A message on its way does. */
const DELIVERY_MS = 50;

type RuntimeChannel = InstanceType<ReturnType<typeof threads>["BroadcastChannel"]>;

let deliveredBy = 0;

function waitForDelivery(): void {
  runtime.after(DELIVERY_MS, () => {
    if (monotonicNow() < deliveredBy) waitForDelivery();
    else deliveredBy = 0;
  });
}

function stayForDelivery(): void {
  if (deliveredBy === 0) waitForDelivery();
  deliveredBy = monotonicNow() + DELIVERY_MS / 2;
}

/** The class for one site. */
export function broadcastChannelClassOf(shelf: Shelf): unknown {
  class BroadcastChannel extends EventTarget {
    readonly #name: string;
    #channel: RuntimeChannel | undefined;

    constructor(name: string) {
      requireArguments("BroadcastChannel", arguments.length, 1);
      super();
      this.#name = `${name}`;
      this.#channel = new (threads().BroadcastChannel)(identityOf(shelf) + this.#name);
      this.#channel.onmessage = (event) => {
        if (this.#channel) this.dispatchEvent(messageEvent(event.data, shelf, [], shelf.key.origin));
      };
      this.#channel.unref();
    }

    get name(): string {
      return this.#name;
    }

    postMessage(message: unknown): void {
      if (!this.#channel) throw new DOMException("The channel is closed", "InvalidStateError");
      postInEnvelope(message, shelf, (data) => this.#channel!.postMessage(data));
      stayForDelivery();
    }

    close(): void {
      this.#channel?.close();
      this.#channel = undefined;
    }

    /** As on Node: makes the open channel keep the process alive. */
    ref(): void {
      this.#channel?.ref();
    }

    unref(): void {
      this.#channel?.unref();
    }
  }

  defineInterface(BroadcastChannel, "BroadcastChannel", { methods: { postMessage: 1 } });
  defineEventHandlers(BroadcastChannel.prototype, ["message", "messageerror"]);
  return BroadcastChannel;
}
