// A page's or a worker's line to the browser.

import type { Port } from "../../base/mod.ts";
import type { Packing } from "../../web/clone/mod.ts";
import type { MessageSerializer } from "../messages/mod.ts";
import { Peer } from "./peer.ts";
import type { AgentCalls, BrowserCalls, Post } from "./protocol.ts";

/** The line is opened at its first use, since most pages have no tabs, server or service worker. */
export class Agent {
  /** What the browser can call. The parts of a realm add their own. */
  readonly methods: Partial<AgentCalls> = {};
  readonly serializer: MessageSerializer;
  /** Installs the realm's own Request and Response, where that has been put off. */
  needFetchClasses: () => void = () => {};
  readonly #connect: () => Port;
  #peer: Peer<BrowserCalls> | undefined;

  constructor(serializer: MessageSerializer, connect: () => Port) {
    this.serializer = serializer;
    this.#connect = connect;
  }

  get browser(): Peer<BrowserCalls> {
    return this.open();
  }

  /** Opens the line, unless it is open. */
  open(): Peer<BrowserCalls> {
    return this.#peer ??= new Peer(this.#connect(), this.methods);
  }

  /** Runs `action` in a task of its own. */
  inTask<T>(action: () => T): Promise<Awaited<T>> {
    return new Promise<T>((resolve, reject) =>
      this.serializer.realm.tasks.run(() => {
        try {
          resolve(action());
        } catch (error) {
          reject(error);
        }
      })
    ) as Promise<Awaited<T>>;
  }

  /** Settles in a task, as an answer from the browser does. `adapt` runs in that task. */
  answer<T, U>(call: Promise<T>, adapt: (result: T) => U): Promise<Awaited<U>> {
    return call.then((result) => this.inTask(() => adapt(result)), (error) => this.inTask(() => Promise.reject(error)));
  }

  postOf(packing: Packing): Post {
    return { mail: this.serializer.mailOf(packing), transfer: packing.transfer };
  }

  /** Calls that are waiting never end, as in a page that has gone. The next use opens another line. */
  close(): void {
    this.#peer?.close();
    this.#peer = undefined;
  }
}
