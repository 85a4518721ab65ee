// Packs a site's messages, and delivers those that arrive.
//
// A handle travels as the place that it names, and whose it was. The receiver makes handles of its own origin and no
// other, so forging one gains nothing that `navigator.storage` would not give.

import { becomeHandle, placeOfHandle, stateOfPlace } from "../../api/opfs/mod.ts";
import { native, type WebPort } from "../../base/mod.ts";
import { keyText, type Shelf } from "../../buckets/mod.ts";
import {
  adoptValue,
  type HandleCarrier,
  pack,
  type Packing,
  type Parcel,
  toTransferList,
  unpack,
} from "../../web/clone/mod.ts";
import type { Context, EventNode, Firing, Realm } from "../../web/mod.ts";
import { Ports, type PortsOwner } from "./ports.ts";

/** A message as it arrives: in a parcel, which may have been lost on the way, or as the runtime has cloned it. */
export type Mail = ({ parcel: Parcel | undefined } | { value: unknown }) & { readonly ports: readonly WebPort[] };

/** The messages of one site in one realm. */
export class MessageSerializer implements PortsOwner {
  readonly realm: Realm;
  readonly shelf: Shelf;
  readonly ports: Ports;
  /** What to close when the realm ends. */
  readonly open: Set<{ close(): void }> = new Set();
  readonly #handles: HandleCarrier;

  constructor({ realm, shelf }: Context) {
    // It tells one origin of one store from all others.
    const identity = JSON.stringify([shelf.volume.identity, keyText(shelf.key)]);
    this.realm = realm;
    this.shelf = shelf;
    this.ports = new Ports(this);
    this.#handles = {
      describe: (handle) => [identity, placeOfHandle(handle, shelf)],
      revive(description) {
        const [sender, place] = description as [unknown, unknown];
        const state = sender === identity ? stateOfPlace(place, shelf) : undefined;
        return state && becomeHandle({}, state);
      },
    };
  }

  /** Takes the arguments of a `postMessage`. */
  pack(message: unknown, options: unknown): Packing {
    const packing = pack(message, toTransferList(options), this.#handles);
    // The message may say that a write is done, after which its receiver may read the file or terminate this thread. If
    // the disk is full the bytes stay buffered, and the handle's own flush() reports it.
    this.shelf.volume.tryFlush();
    return packing;
  }

  /** Packs a function's result, which is undefined if it cannot be cloned, as in Playwright. */
  packOrNothing(result: unknown): Packing {
    try {
      return this.pack(result, undefined);
    } catch (error) {
      if ((error as Error)?.name !== "DataCloneError") throw error;
      return this.pack(undefined, undefined);
    }
  }

  /** The form in which a message goes to one of our own threads. */
  mailOf({ parcel, transfer }: Packing): Mail {
    return { parcel, ports: transfer.filter((item) => item instanceof native.MessagePort) as WebPort[] };
  }

  /** Undefined if the message cannot be received here. */
  unpack(mail: Mail): { value: unknown } | undefined {
    try {
      return "parcel" in mail ? mail.parcel && unpack(mail.parcel, this.#handles) : { value: adoptValue(mail.value) };
    } catch {
      // It only looks like a parcel, or has a Blob that cannot be read.
      return undefined;
    }
  }

  /** The ports that have come with a message, as this realm's. */
  portsOf(mail: Mail): readonly WebPort[] {
    return Object.freeze(Array.from(mail.ports, (port) => this.ports.adopt(port)));
  }

  /** Fires a message's event in a task, if it is still wanted by then. */
  deliver(node: EventNode, mail: Mail, isWanted: () => boolean, origin = "", source: object | null = null): void {
    this.realm.tasks.add(this.#fire(node, mail, isWanted, origin, source));
  }

  *#fire(node: EventNode, mail: Mail, isWanted: () => boolean, origin: string, source: object | null): Firing {
    if (!isWanted()) return;
    const ports = this.portsOf(mail);
    const opened = this.unpack(mail);
    const event = new this.realm.classes.MessageEvent(opened ? "message" : "messageerror", { origin });
    // A DOM's MessageEvent would refuse the runtime's ports, and turn undefined into null.
    Object.defineProperties(event, { data: { value: opened ? opened.value : null }, ports: { value: ports } });
    if (source) Object.defineProperty(event, "source", { value: source });
    yield* node.dispatch(event);
  }

  close(): void {
    for (const channel of [...this.open]) channel.close();
  }
}
