// A BroadcastChannel, which reaches every page and worker that has the same origin and store, in any process.

import { monotonicNow, runtime, threads, whenMicrotasksEnd } from "../../base/mod.ts";
import { keyText, Relay } from "../../buckets/mod.ts";
import { callRuntime, decodeParcel, encodeParcel, withBytesForBlobs } from "../../web/clone/mod.ts";
import { callSync, defineInterface, defineNodeTarget, EventNode, requireArguments } from "../../web/mod.ts";
import type { Mail, MessageSerializer } from "./serializer.ts";
import { Outbox } from "./outbox.ts";

/** An open channel does not keep the process alive, since pages never close theirs. A message on its way does. */
const DELIVERY_MS = 50;

type RuntimeChannel = InstanceType<ReturnType<typeof threads>["BroadcastChannel"]>;

/** Keeps the process alive for a little while after each message. */
class DeliveryTimer {
  #deliveredBy = 0;

  restart(): void {
    if (this.#deliveredBy === 0) this.#wait();
    this.#deliveredBy = monotonicNow() + DELIVERY_MS / 2;
  }

  #wait(): void {
    runtime.after(DELIVERY_MS, () => {
      if (monotonicNow() < this.#deliveredBy) this.#wait();
      else this.#deliveredBy = 0;
    });
  }
}

/** The class for one site. */
export function broadcastChannelClassOf(serializer: MessageSerializer): unknown {
  const timer = new DeliveryTimer();
  /** How many channels of each name are open in this thread. */
  const openCounts = new Map<string, number>();
  let nodeOf: (channel: BroadcastChannel) => EventNode;

  function count(name: string, change: number): void {
    const total = (openCounts.get(name) ?? 0) + change;
    if (total === 0) openCounts.delete(name);
    else openCounts.set(name, total);
  }

  /** Libraries announce every change on a channel. While the store is in memory, only this thread can be listening. */
  const mayHaveListener = (name: string) => serializer.shelf.volume.path !== undefined || openCounts.get(name)! > 1;

  class BroadcastChannel {
    readonly #node = new EventNode();
    readonly #outbox = new Outbox();
    readonly #name: string;
    readonly #channel: RuntimeChannel;
    readonly #relay: Relay;
    #isClosed = false;

    static {
      nodeOf = (channel) => channel.#node;
    }

    constructor(name: string) {
      requireArguments("BroadcastChannel", arguments.length, 1);
      this.#node.target = this;
      this.#name = `${name}`;
      const { shelf } = serializer;
      const deliver = (mail: Mail) => serializer.deliver(this.#node, mail, () => !this.#isClosed, shelf.key.origin);
      this.#relay = callSync(() =>
        new Relay(shelf, this.#name, (bytes) => deliver({ parcel: decodeParcel(bytes), ports: [] }))
      );
      this.#channel = new (threads().BroadcastChannel)(`${shelf.volume.identity} ${keyText(shelf.key)}\n${this.#name}`);
      this.#channel.onmessage = ({ data }) => deliver(data);
      this.#channel.unref();
      serializer.open.add(this);
      count(this.#name, 1);
    }

    get name(): string {
      return this.#name;
    }

    postMessage(message: unknown): void {
      if (this.#isClosed) throw new DOMException("The channel is closed", "InvalidStateError");
      this.#outbox.send(serializer.pack(message, undefined), (packing) => {
        if (!mayHaveListener(this.#name)) return;
        const parcel = withBytesForBlobs(packing.parcel);
        callRuntime(() => this.#channel.postMessage({ parcel, ports: [] }));
        this.#relay.send(() => encodeParcel(parcel));
        if (!serializer.realm.isSandbox) timer.restart();
      });
    }

    close(): void {
      this.#isClosed = true;
      if (!serializer.open.delete(this)) return;
      this.#outbox.afterAll(() => {
        // Deno loses a channel that is opened just after its last one has been closed.
        whenMicrotasksEnd(() => this.#channel.close());
        this.#relay.close();
        count(this.#name, -1);
      });
    }

    /** As on Node: makes the open channel keep the process alive. */
    ref(): void {
      if (!this.#isClosed) this.#channel.ref();
    }

    unref(): void {
      if (!this.#isClosed) this.#channel.unref();
    }
  }

  defineInterface(BroadcastChannel, "BroadcastChannel", { methods: { postMessage: 1 } });
  defineNodeTarget(BroadcastChannel, nodeOf!, ["message", "messageerror"]);
  return BroadcastChannel;
}
