// A service worker's `clients`: https://w3c.github.io/ServiceWorker/#clients-interface

import { callRuntime } from "../../web/clone/mod.ts";
import { toEnum } from "../../web/mod.ts";
import type { Agent, ClientInfo } from "../calls/mod.ts";
import { Outbox } from "../messages/mod.ts";

/** A browser allows these only in answer to a click on a notification, and there are none here. */
const needsClick = () => Promise.reject(new DOMException("It needs a click on a notification", "InvalidAccessError"));

/** The classes for one worker. */
export function clientClasses(agent: Agent) {
  const outbox = new Outbox();

  class Client {
    readonly id: string;
    readonly url: string;
    readonly type: string;
    readonly frameType: string;

    constructor({ id, url, type }: ClientInfo) {
      this.id = id;
      this.url = url;
      this.type = type;
      this.frameType = type === "window" ? "top-level" : "none";
    }

    postMessage(message: unknown, options?: unknown): void {
      outbox.send(agent.serializer.pack(message, options), (packing) => {
        callRuntime(() => agent.browser.tell("postToClient", this.id, agent.postOf(packing)));
      });
    }
  }

  class WindowClient extends Client {
    readonly visibilityState = "visible";
    readonly focused = true;

    focus(): Promise<never> {
      return needsClick();
    }

    async navigate(url: string | URL): Promise<Client> {
      const { href } = agent.serializer.realm.resolveUrl(url);
      return await agent.answer(agent.browser.call("navigateClient", this.id, href), clientOf);
    }
  }

  const clientOf = (info: ClientInfo): Client => info.type === "window" ? new WindowClient(info) : new Client(info);

  class Clients {
    get(id: string): Promise<Client | undefined> {
      return agent.answer(
        agent.browser.call("clients", true),
        (all) => all.filter((it) => it.id === `${id}`).map(clientOf)[0],
      );
    }

    async matchAll(options?: { includeUncontrolled?: boolean; type?: string }): Promise<Client[]> {
      const type = toEnum(options?.type, ["window", "worker", "sharedworker", "all"], "type");
      const ofType = (all: ClientInfo[]) => all.filter((it) => type === "all" || it.type === type).map(clientOf);
      return await agent.answer(agent.browser.call("clients", !!options?.includeUncontrolled), ofType);
    }

    claim(): Promise<void> {
      return agent.answer(agent.browser.call("claim"), () => {});
    }

    openWindow(): Promise<never> {
      return needsClick();
    }
  }

  return { classes: { Client, Clients, WindowClient }, clientOf };
}
