// The workers that one page, worker or program has started for one site.

import { native, quote, runtime } from "../../base/mod.ts";
import { type Context, isRuntimeBlob, peekBytes } from "../../web/mod.ts";
import { findSiteFile, type Host, isOwnUrl, RemoteHost, SCRIPT_ENDINGS } from "../host/mod.ts";
import type { MessageSerializer } from "../messages/mod.ts";
import { addressOf, type Line, type Script, type Signal, type WorkerConfig } from "./config.ts";
import type { ErrorReport } from "./error_events.ts";
import { Thread } from "./thread.ts";

/** What those workers have in common. */
export class WorkerFamily {
  readonly serializer: MessageSerializer;
  readonly host: Host;
  /** Hears the errors that no listener on a Worker has dealt with. */
  onError: (report: ErrorReport) => void = ({ stack }) => console.error(`Uncaught in a worker: ${stack}`);
  /** Hears what they log. It does not go through a test's console, which fails a run for a line that comes too late. */
  onLine: (line: Line) => void = ({ stream, text }) => runtime.mainGlobal.process[stream].write(text);
  /** Whether `process` is hidden from them, whatever the controls say. */
  hidesNode = false;
  /** The page or the worker whose fetches theirs count as. */
  ownerId: string | undefined;
  readonly #context: Context;
  readonly #threads = new Set<Thread>();

  constructor(context: Context, serializer: MessageSerializer, host: Host) {
    this.#context = context;
    this.serializer = serializer;
    this.host = host;
  }

  /**
   * Where the script at a URL is. One of the site's own origin is a file of the project.
   *
   * @throws {DOMException} SecurityError for another origin's URL.
   */
  findScript(url: URL): Script {
    const { href, protocol, search, hash } = url;
    if (protocol === "data:") return { location: href, url: href };
    if (protocol === "blob:") {
      const blob = this.host.blobAt(href);
      return {
        location: href,
        url: href,
        source: blob && (isRuntimeBlob(blob) ? new native.Blob([blob]) : peekBytes(blob)),
      };
    }
    const { realm, shelf: { key: { origin } } } = this.#context;
    if (protocol !== "file:" && !isOwnUrl(realm, origin, url)) {
      throw new DOMException(
        `The script ${quote(href)} is neither a file nor of the origin ${origin}`,
        "SecurityError",
      );
    }
    const { layout } = this.host;
    const { pathToFileURL } = runtime.builtin("node:url");
    const top = pathToFileURL(layout.roots.at(-1)!).href;
    // One that is missing is reported by the worker, under the name where it would have been.
    const file = findSiteFile(layout, url, SCRIPT_ENDINGS) ??
      (protocol === "file:" ? href.replace(/[?#].*/s, "") : top + url.pathname);
    const served = protocol === "file:" ? undefined : origin + url.pathname + search;
    if (!layout.isServed) return { location: file + search + hash, url: file + search + hash, served };
    const path = file.startsWith(`${top}/`) ? file.slice(top.length + 1) : `@fs${new native.URL(file).pathname}`;
    const pathname = protocol === "file:" ? layout.base + path : url.pathname;
    return { location: origin + pathname + search + hash, url: file, served };
  }

  /** @throws {DOMException} NotSupportedError if the store is in memory. */
  start(
    config: Pick<WorkerConfig, "script" | "type" | "name"> & Partial<WorkerConfig>,
    hear: (signal: Signal) => void,
  ): Thread {
    const address = addressOf(this.#context);
    if (!address) {
      const advice = "Name a file, or in a test name no store at all. On Deno, allow reading and writing.";
      throw new DOMException(`A worker cannot share a store in memory. ${advice}`, "NotSupportedError");
    }
    const hidesNode = this.hidesNode || this.host.controls.hidesNode;
    const thread = new Thread({
      ownerId: this.ownerId,
      ...config,
      address,
      hidesNode,
      host: RemoteHost.addressOf(this.host),
    }, hear);
    this.#threads.add(thread);
    thread.ended.then(() => this.#threads.delete(thread));
    return thread;
  }

  get isEmpty(): boolean {
    return this.#threads.size === 0;
  }

  /** Terminates them all. Resolves once their threads have gone. */
  async stop(): Promise<void> {
    await Promise.all([...this.#threads].map((thread) => thread.stop()));
  }

  /** The same for an owner that will have no further turn of its event loop. */
  stopNow(): void {
    Thread.stopNow([...this.#threads]);
  }
}
