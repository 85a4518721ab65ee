// The host, from a worker's thread.

import { Link, native, newChannel, type WebPort } from "../../base/mod.ts";
import { withoutFragment } from "../../web/mod.ts";
import type { Host, HostServices } from "./host.ts";
import type { SiteLayout } from "./project.ts";
import { SharedControls } from "./shared_controls.ts";

/** What a new thread is told of its host. */
export interface HostAddress extends Pick<Host, "layout" | "hasBundler" | "ownFunctions"> {
  readonly port: WebPort;
  readonly controls: SharedArrayBuffer;
}

/** It asks the host only for what this thread cannot know, since the host's thread may be busy. */
export class RemoteHost implements Host {
  readonly controls: SharedControls;
  readonly layout: SiteLayout;
  readonly hasBundler: boolean;
  readonly ownFunctions: Host["ownFunctions"];
  readonly link: Link<HostServices>;
  readonly #blobs = new Map<string, Blob>();

  constructor(address: HostAddress) {
    this.controls = new SharedControls(address.controls);
    this.layout = address.layout;
    this.hasBundler = address.hasBundler;
    this.ownFunctions = address.ownFunctions;
    this.link = new Link(address.port);
  }

  static addressOf(host: Host): HostAddress {
    const { layout, hasBundler, ownFunctions, controls } = host;
    return { layout, hasBundler, ownFunctions, controls: controls.buffer, port: host.connect() };
  }

  connect(): WebPort {
    const [hosts, others] = newChannel();
    this.link.tell("serve", hosts);
    return others;
  }

  addObjectUrl(url: string, blob: Blob): void {
    this.#blobs.set(url, blob);
    this.link.tell("addObjectUrl", url, new native.Blob([blob], { type: blob.type }));
  }

  revokeObjectUrl(url: string): void {
    this.#blobs.delete(url);
    this.link.tell("revokeObjectUrl", url);
  }

  /** Revokes this thread's object URLs, as it ends. */
  leave(): void {
    for (const url of this.#blobs.keys()) this.revokeObjectUrl(url);
  }

  blobAt(url: string): Blob | undefined {
    return this.#blobs.get(withoutFragment(url));
  }

  async findBlob(url: string): Promise<Blob | undefined> {
    const own = this.blobAt(url);
    if (own) return own;
    const found = await this.link.ask("readObjectUrl", url);
    return found && new native.Blob([found.bytes as BlobPart], { type: found.type });
  }
}
