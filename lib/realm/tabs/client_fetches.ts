// A client's fetches, which go to its service worker first: https://w3c.github.io/ServiceWorker/#handle-fetch

import { native, quote } from "../../base/mod.ts";
import type { Site } from "../../site/mod.ts";
import {
  type AgentCalls,
  discardBody,
  headerOf,
  type Peer,
  type SentRequest,
  type SentResponse,
  watchSender,
} from "../calls/mod.ts";
import type { Client } from "./client.ts";
import { type Fetcher, follow, type Network, objectionTo, withRedirectHidden } from "./network.ts";
import type { Registry } from "./registry.ts";

/** The fetches of one site. A service worker's own have no client. Undefined as an answer is as for a `Fetcher`. */
export class ClientFetches {
  readonly #site: Site;
  readonly #network: Network;
  readonly #registry: Registry;

  constructor(site: Site, network: Network, registry: Registry) {
    this.#site = site;
    this.#network = network;
    this.#registry = registry;
  }

  /** A `fetch()`, with its redirects. `isOfOwnPage` is true if it comes from the test itself. */
  async fetch(
    request: SentRequest,
    client: Client | undefined,
    isOfOwnPage: boolean,
  ): Promise<SentResponse | undefined> {
    if (request.redirect === "manual") {
      const response = await this.#fetchOnce(request, client);
      return response && withRedirectHidden(response);
    }
    const [last, response] = await follow(request, this.fetcherOf(client));
    if (response) return response;
    // A beacon's tab may have gone by now, and could not send it itself.
    const mayOutliveTab = request.traits.keepalive && request.method === "POST" && !isOfOwnPage;
    return last.isRedirected || mayOutliveTab ? await this.#network.fetchOutside(last) : undefined;
  }

  /** Fetches a new client's page. At each redirect, the client gets the service worker with the longest scope. */
  async load(request: SentRequest, client: Client): Promise<SentResponse | undefined> {
    const [, response] = await follow(request, (step) => {
      if (new native.URL(step.url).origin !== new native.URL(request.url).origin) {
        throw new DOMException(`${quote(request.url)} redirects to another origin`, "SecurityError");
      }
      client.url = () => step.url;
      client.controller = this.#registry.match(step.url)?.active;
      return this.#fetchOnce(step, client, true);
    });
    return response;
  }

  fetcherOf(client: Client | undefined): Fetcher {
    return (request) => this.#fetchOnce(request, client);
  }

  /** One request, with no redirect followed. `isLoad` is true if it is for the client's own page. */
  async #fetchOnce(
    request: SentRequest,
    client: Client | undefined,
    isLoad = false,
  ): Promise<SentResponse | undefined> {
    const registration = client?.controller && this.#registry.byId(client.controller.owner.id);
    // As in Chromium, only a page's load waits for the `activate` event to end.
    if (isLoad) await registration?.activation;
    if (!client?.controller) return await this.#askServer(request);

    const { enabled, headerValue } = registration!.settings.preload;
    const preloadHeader = enabled && request.traits.mode === "navigate" ? headerValue : undefined;
    const origin = { clientId: isLoad ? "" : client.id, resultingClientId: isLoad ? client.id : "", preloadHeader };
    const handle = async (peer: Peer<AgentCalls>) => {
      const answer = await peer.call("handleFetch", request, origin);
      return answer && watchSender(answer, () => peer.watch("whenSettled"));
    };
    const response = await client.controller.send(handle).catch((cause) => {
      throw new TypeError(`Failed to fetch ${quote(request.url)}: ${cause.message}`, { cause });
    });
    if (!response) return await this.#askServer(request);

    const objection = objectionTo(response, request);
    if (objection) {
      discardBody(response);
      throw new TypeError(`Failed to fetch ${quote(request.url)}: the service worker's response ${objection}`);
    }
    return this.#network.asFetched(response, request);
  }

  async #askServer(request: SentRequest): Promise<SentResponse | undefined> {
    const response = await this.#network.ask(request);
    const clearing = response && headerOf(response, "clear-site-data");
    if (clearing) {
      await this.#site.applyHeaders({ "clear-site-data": clearing });
      // This ends the registrations that have gone with the data.
      this.#registry.list();
    }
    return response;
  }
}
