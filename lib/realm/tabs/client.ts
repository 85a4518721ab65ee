// The pages and shared workers that the browser knows of.

import { native, type Port } from "../../base/mod.ts";
import { type AgentCalls, type ClientInfo, Peer } from "../calls/mod.ts";
import type { Version } from "./version.ts";

/** https://w3c.github.io/ServiceWorker/#dfn-service-worker-client */
export class Client {
  readonly id: string = native.crypto.randomUUID();
  readonly type: ClientInfo["type"];
  /** A DOM's address changes as its page navigates. */
  url: () => string;
  /** The service worker that gets its fetches, and those of its own workers. */
  controller: Version | undefined;
  /**
   * True of the test's own page until it uses `navigator.serviceWorker`. It can be controlled, but a service worker does
   * not see it, and a new one does not wait for it to close.
   */
  isBystander = false;
  /** Set for a tab's page, until it has asked for another. With no URL it reloads. It gives the next page. */
  navigate: ((url: string | undefined) => Promise<Client>) | undefined;
  /** Undefined until it has loaded. */
  peer: Peer<AgentCalls> | undefined;

  constructor(type: ClientInfo["type"], url: () => string) {
    this.type = type;
    this.url = url;
  }

  get info(): ClientInfo {
    return { id: this.id, url: this.url(), type: this.type };
  }

  connect(port: Port, calls: object): Peer<AgentCalls> {
    return this.peer = new Peer(port, calls);
  }

  setController(version: Version): void {
    this.controller = version;
    if (this.type === "window") this.peer?.tell("hear", { of: "controller", worker: version.info });
  }
}
