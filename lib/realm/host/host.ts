// The host, as a page or a worker sees it.

import { native, quote, type WebPort } from "../../base/mod.ts";
import type { LoaderServices } from "../../loader/mod.ts";
import { readBlob } from "../../web/mod.ts";
import type { Project, SiteLayout } from "./project.ts";
import type { SharedControls } from "./shared_controls.ts";

/** The part of the host that knows of tabs, service workers and the test's server. */
export interface Router extends Pick<LoaderServices, "findScript" | "keepAnswer"> {
  /** Takes the browser's end of a dedicated worker's line. */
  joinWorker(port: WebPort, ownerId: string | undefined): void;
}

/** What other threads can call. */
export interface HostServices extends LoaderServices, Router {
  /** Answers the calls of one more thread. */
  serve(port: WebPort): void;
  addObjectUrl(url: string, blob: Blob): void;
  revokeObjectUrl(url: string): void;
  readObjectUrl(url: string): Promise<{ bytes: Uint8Array; type: string } | undefined>;
  allowPersistent(origin: string, size: number): boolean | PromiseLike<boolean>;
  allowStorageAccess(origin: string, topLevelSite: string): boolean | PromiseLike<boolean>;
  now(): number;
}

/** The host itself in its own thread, or a link to it in any other. */
export interface Host {
  readonly controls: SharedControls;
  readonly layout: SiteLayout;
  readonly hasBundler: boolean;
  /** Only the host's own thread has it. */
  readonly project?: Project;
  /** Whether the store's own clock and consent are the program's functions, which other threads must then ask. */
  readonly ownFunctions: { readonly now: boolean; readonly consent: boolean };
  /** A port for a new thread's calls. */
  connect(): WebPort;
  addObjectUrl(url: string, blob: Blob): void;
  revokeObjectUrl(url: string): void;
  /** The Blob of an object URL, if this thread has it. */
  blobAt(url: string): Blob | undefined;
  /** The Blob of an object URL, whichever page or worker has made it. */
  findBlob(url: string): Promise<Blob | undefined>;
}

/** The text of a script at a `blob:` or a `data:` URL. */
export async function readScriptText(host: Host, url: string): Promise<string> {
  const decoder = new native.TextDecoder();
  if (url.startsWith("data:")) return decoder.decode((await import("./data_url.ts")).bytesOfDataUrl(url));
  const blob = await host.findBlob(url);
  if (!blob) throw new TypeError(`${quote(url)} has been revoked, or is of another site`);
  return decoder.decode(await readBlob(blob));
}
