// A tab, as a test holds it.

import { native, quote, runtime } from "../../base/mod.ts";
import { type Agent, receiveResponse, type SentResponse } from "../calls/mod.ts";
import { isOwnUrl } from "../host/mod.ts";
import type { Script, Signal } from "../workers/mod.ts";
import type { Browser } from "./browser.ts";
import type { Run } from "./version.ts";
import { Client } from "./client.ts";

/** A page that is still busy after this long is closed without its last events. */
const UNLOAD_MS = 1000;

/** As under Playwright's `close()`, a page that is closed is not asked whether it would rather stay. */
const LAST_EVENTS = {
  closed: ["pagehide", "unload"],
  reloaded: ["beforeunload", "pagehide", "unload"],
  "sent to another page": ["beforeunload", "pagehide", "unload"],
};

/** The options of `openTab()`. */
export interface TabOptions {
  /** Runs on each load: a function, or a script's URL, which is found as a module worker's is. */
  script?: string | URL | (() => unknown);
}

/** A page of the site in a thread of its own, with no DOM. */
export interface Tab {
  /** Its address, after any redirects. */
  readonly url: string;
  /** The answer to its latest load. It is an empty page if neither a service worker nor the server has one. */
  readonly response: Response;
  /**
   * Runs a function or an expression in the tab. The function sees nothing of the test's but `argument`, and both that
   * and the result are cloned. It rejects with what the function throws, and if the tab goes meanwhile.
   */
  evaluate<Result, Argument = undefined>(
    code: string | ((argument: Argument) => Result),
    argument?: Argument,
  ): Promise<Awaited<Result>>;
  /** Loads the page again. Only its sessionStorage stays. This also brings back a tab that has crashed. */
  reload(): Promise<Response>;
  /** Fires `pagehide`, and ends the page with its workers, connections and locks. */
  close(): Promise<void>;
  /** Ends the page in the middle of whatever it is doing, with no event and nothing stored. */
  crash(): Promise<void>;
}

/** One load of a tab. */
interface Page {
  readonly client: Client;
  readonly run: Run;
}

const gone = (how: string) => new DOMException(`The tab has ${how}`, "InvalidStateError");

function emptyPageAt(url: string): SentResponse {
  return { status: 200, statusText: "", headers: [], url, type: "basic", redirected: false, transfer: [] };
}

function relayToConsole(signal: Signal): void {
  if (signal.kind === "console") console[signal.stream === "stdout" ? "log" : "error"](signal.text.replace(/\n$/, ""));
}

/** @throws {DOMException} SecurityError unless it is a page of the site. */
function pageUrlOf(browser: Browser, reference: unknown): string {
  const { realm, shelf: { key: { origin } } } = browser;
  const url = realm.resolveUrl(reference);
  if (!isOwnUrl(realm, origin, url) || url.protocol === "blob:") {
    throw new DOMException(
      `A tab cannot open ${quote(url.href)}, since it is not a page of ${origin}`,
      "SecurityError",
    );
  }
  return origin + url.pathname + url.search + url.hash;
}

class BrowserTab implements Tab {
  response!: Response;
  readonly #browser: Browser;
  readonly #agent: Agent;
  readonly #script: TabOptions["script"];
  /** Has the address of the latest page, also once that has gone. */
  #latest: Pick<Client, "url">;
  #page: Page | undefined;
  #sessionItems: [string, string][] = [];
  #isClosed = false;
  /** Loading and closing take turns. */
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(browser: Browser, agent: Agent, url: string, script: TabOptions["script"]) {
    this.#browser = browser;
    this.#agent = agent;
    this.#latest = { url: () => url };
    this.#script = script;
  }

  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.#lastChange.then(change);
    this.#lastChange = result.catch(() => {});
    return result;
  }

  #scriptFor(url: string): Script {
    const given = this.#script;
    if (given !== undefined && typeof given !== "function") {
      return { ...this.#browser.family.findScript(new native.URL(`${given}`, url)), location: url };
    }
    return { location: url, url, source: new native.TextEncoder().encode("") };
  }

  get url(): string {
    return this.#latest.url();
  }

  async reload(): Promise<Response> {
    await this.#load(undefined);
    return this.response;
  }

  /** Loads the page at a URL, or its own again. */
  #load(target: string | undefined): Promise<Client> {
    return this.#inTurn(async () => {
      if (this.#isClosed) throw gone("been closed");
      const browser = this.#browser;
      const url = target === undefined ? this.url : pageUrlOf(browser, target);
      const client = new Client("window", () => url);
      client.navigate = (next) => {
        const { navigate } = client;
        client.navigate = undefined;
        // A page whose successor cannot be had stays, and may try again.
        return this.#load(next).finally(() => client.navigate = navigate);
      };
      const isReload = target === undefined && this.response !== undefined;
      // The old page goes only once the new one has its answer, so a service worker that waits is not let in by a reload.
      const answer = await browser.navigate(client, url, isReload);
      await this.#unload(target === undefined ? "reloaded" : "sent to another page");
      this.#latest = client;
      this.response = receiveResponse(browser.realm, answer ?? emptyPageAt(this.url));
      await this.#start(client);
      return client;
    });
  }

  async #start(client: Client): Promise<void> {
    const role = {
      kind: "tab",
      controller: client.controller?.info ?? null,
      sessionItems: this.#sessionItems,
    } as const;
    try {
      const run = this.#browser.launch(
        { script: this.#scriptFor(this.url), type: "module", name: "", role },
        client,
        relayToConsole,
      );
      this.#page = { client, run };
      await run.loaded;
      if (typeof this.#script === "function") await this.#evaluate(this.#script, undefined);
    } catch (error) {
      await this.#end(this.#page, gone("failed to load"));
      await this.#browser.remove(client);
      throw error;
    }
  }

  async evaluate<Result, Argument>(
    code: string | ((argument: Argument) => Result),
    argument?: Argument,
  ): Promise<Awaited<Result>> {
    await this.#lastChange;
    return await this.#evaluate(code, argument) as Awaited<Result>;
  }

  async #evaluate(code: unknown, argument: unknown): Promise<unknown> {
    if (typeof code !== "function" && typeof code !== "string") {
      throw new TypeError("evaluate() needs a function or a string");
    }
    if (!this.#page) throw gone(this.#isClosed ? "been closed" : "crashed");
    const { peer } = this.#page.run;
    const { serializer } = this.#agent;
    const packing = serializer.pack(argument, undefined);
    await packing.reading;
    const source = typeof code === "function" ? `(${code})` : code;
    const { mail } = await peer.call("evaluate", source, this.#agent.postOf(packing));
    return serializer.unpack(mail)?.value;
  }

  async #unload(how: keyof typeof LAST_EVENTS): Promise<void> {
    const page = this.#page;
    if (!page) return;
    const items = await new Promise<[string, string][] | undefined>((resolve) => {
      const cancel = runtime.after(UNLOAD_MS, () => resolve(undefined));
      page.run.peer.call("unload", LAST_EVENTS[how]).then(resolve, () => resolve(undefined)).finally(cancel);
    });
    this.#sessionItems = items ?? this.#sessionItems;
    await this.#end(page, gone(`been ${how}`));
  }

  async #end(page: Page | undefined, reason: Error): Promise<void> {
    if (!page) return;
    if (this.#page === page) this.#page = undefined;
    await page.run.stop(reason);
    await this.#browser.remove(page.client);
  }

  close(): Promise<void> {
    return this.#inTurn(() => {
      this.#isClosed = true;
      return this.#unload("closed");
    });
  }

  crash(): Promise<void> {
    this.#page?.run.thread.kill();
    return this.#end(this.#page, gone("crashed"));
  }
}

/**
 * @throws {DOMException} SecurityError for a URL of another origin.
 * @throws {TypeError} If the page or its script cannot be had. Also whatever that script throws.
 */
export async function openTab(
  browser: Browser,
  agent: Agent,
  reference: unknown,
  script: TabOptions["script"],
): Promise<Tab> {
  const tab = new BrowserTab(browser, agent, pageUrlOf(browser, reference), script);
  await tab.reload();
  return tab;
}
