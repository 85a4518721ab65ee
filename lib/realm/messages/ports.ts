// The realm's own MessageChannel and MessagePort: https://html.spec.whatwg.org/multipage/web-messaging.html#message-ports
//
// Each port is one of the runtime's, given a prototype of ours. So it can still be handed to `node:worker_threads`, whose
// own ports are left as they are. The other end may be one of those, so a message goes in an envelope only if the runtime
// would lose a part of it.

import { native, newChannel, type Port, type WebPort } from "../../base/mod.ts";
import { callRuntime, type Packing, type Parcel } from "../../web/clone/mod.ts";
import { defineInterface, EventNode, type Realm, requireArguments, targetMethods } from "../../web/mod.ts";
import { Outbox } from "./outbox.ts";

const ENVELOPE = "originfs envelope";

type Arrival = ({ parcel: Parcel } | { value: unknown }) & { ports: readonly WebPort[] };

/** What ports need of their site. */
export interface PortsOwner {
  readonly realm: Realm;
  readonly open: Set<{ close(): void }>;
  pack(message: unknown, options: unknown): Packing;
  deliver(node: EventNode, mail: Arrival, isWanted: () => boolean): void;
}

class PortState extends EventNode {
  readonly outbox = new Outbox();
  isStarted = false;
  isClosed = false;
}

const states = new WeakMap<object, PortState>();

function stateOf(port: object): PortState {
  const state = states.get(port);
  if (!state) throw new TypeError("The receiver must be a MessagePort");
  return state;
}

function arrivalOf({ data, ports }: MessageEvent): Arrival {
  const isEnvelope = typeof data === "object" && data !== null && Object.hasOwn(data, ENVELOPE);
  return isEnvelope ? { parcel: data[ENVELOPE], ports } : { value: data, ports };
}

/** Whether a listener is one that waits for `start()`. Node's own `on()` adds its listeners with a symbol among the options. */
function isForMessages(type: unknown, options: unknown): boolean {
  return /^message(error)?$/.test(`${type}`) && Object.getOwnPropertySymbols(options ?? {}).length === 0;
}

function portClassOf(owner: PortsOwner): { prototype: object } {
  const inherited = native.MessagePort.prototype as Port;
  const own = targetMethods(stateOf);

  function start(port: Port): void {
    const state = stateOf(port);
    if (state.isStarted || state.isClosed) return;
    state.isStarted = true;
    const listen = (type: string, listener: (event: MessageEvent) => void) =>
      inherited.addEventListener.call(port, type, listener as EventListener);
    listen("message", (event) => owner.deliver(state, arrivalOf(event), () => !state.isClosed));
    listen("messageerror", () => own.dispatchEvent.call(port, new owner.realm.classes.MessageEvent("messageerror")));
    inherited.start.call(port);
    if (!owner.realm.isSandbox) return;
    // A page never closes the ports that it listens to, as React does not. They must not outlive a test file.
    port.unref();
    owner.open.add(port);
    listen("close", () => owner.open.delete(port));
  }

  class MessagePort {
    private constructor() {
      throw new TypeError("Illegal constructor");
    }

    static [Symbol.hasInstance](value: unknown): boolean {
      return value instanceof native.MessagePort;
    }

    postMessage(this: Port, message: unknown, options?: unknown): void {
      requireArguments("postMessage", arguments.length, 1);
      stateOf(this).outbox.send(owner.pack(message, options), (packing) => {
        const { value } = packing.plain() ?? { value: { [ENVELOPE]: packing.parcel } };
        callRuntime(() => Reflect.apply(inherited.postMessage, this, [value, packing.transfer]));
      });
    }

    start(this: Port): void {
      start(this);
    }

    close(this: Port, ...args: unknown[]): void {
      const state = stateOf(this);
      state.isClosed = true;
      owner.open.delete(this);
      state.outbox.afterAll(() => Reflect.apply(inherited.close, this, args));
    }

    addEventListener(this: Port, ...args: Parameters<typeof own.addEventListener>): void {
      Reflect.apply(isForMessages(args[0], args[2]) ? own.addEventListener : inherited.addEventListener, this, args);
    }

    removeEventListener(this: Port, ...args: Parameters<typeof own.removeEventListener>): void {
      Reflect.apply(own.removeEventListener, this, args);
      Reflect.apply(inherited.removeEventListener, this, args);
    }

    dispatchEvent(this: Port, event: Event): boolean {
      // Deno delivers its own events through here. One that we have fired, and that is passed on, has its own flag.
      const isOwn = isForMessages(event?.type, {}) && (!event.isTrusted || Object.hasOwn(event, "isTrusted"));
      return (isOwn ? own.dispatchEvent : inherited.dispatchEvent).call(this, event);
    }

    get onmessage(): unknown {
      return stateOf(this).getHandler("message");
    }

    set onmessage(handler: unknown) {
      stateOf(this).setHandler("message", handler);
      if (handler) start(this as unknown as Port);
    }

    get onmessageerror(): unknown {
      return stateOf(this).getHandler("messageerror");
    }

    set onmessageerror(handler: unknown) {
      stateOf(this).setHandler("messageerror", handler);
    }
  }

  defineInterface(MessagePort, "MessagePort", {
    lengths: { postMessage: 1, addEventListener: 2, removeEventListener: 2 },
  });
  Object.setPrototypeOf(MessagePort, native.MessagePort);
  Object.setPrototypeOf(MessagePort.prototype, inherited);
  return MessagePort;
}

/** The ports of one site in one realm. */
export class Ports {
  readonly MessagePort: { prototype: object };
  readonly MessageChannel: unknown;

  constructor(owner: PortsOwner) {
    const adopt = (port: WebPort) => this.adopt(port);

    class MessageChannel {
      readonly #ports = newChannel().map(adopt);

      get port1(): WebPort {
        return this.#ports[0];
      }

      get port2(): WebPort {
        return this.#ports[1];
      }
    }

    defineInterface(MessageChannel, "MessageChannel");
    this.MessageChannel = MessageChannel;
    this.MessagePort = portClassOf(owner);
  }

  /** Makes one of the runtime's ports the realm's. */
  adopt(port: WebPort): WebPort {
    if (states.has(port)) return port;
    const state = new PortState();
    state.target = port;
    states.set(port, state);
    // Deno gives each port methods of its own, which would hide the prototype's.
    for (const name of ["postMessage", "close"]) Reflect.deleteProperty(port, name);
    return Object.setPrototypeOf(port, this.MessagePort.prototype);
  }
}
