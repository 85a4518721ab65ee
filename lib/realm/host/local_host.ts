// The host in its own thread: that of the test, or of the program that starts workers.

import { answerCalls, newChannel, nextTurn, type Port, runtime, type WebPort } from "../../base/mod.ts";
import { DEFAULT_CONSENT } from "../../site/mod.ts";
import { type Context, readBlob, withoutFragment } from "../../web/mod.ts";
import { type Host, type HostServices, readScriptText, type Router } from "./host.ts";
import { defaultLayout, type Project, type SiteLayout } from "./project.ts";
import { SharedControls } from "./shared_controls.ts";

/** What all the pages and workers of one site share. */
export class LocalHost implements Host {
  readonly controls: SharedControls = new SharedControls();
  readonly ownFunctions: Host["ownFunctions"];
  /** Set by the Vitest plugin and the Jest preset. */
  project: Project | undefined;
  /** Set while there are tabs, service workers or a server. */
  router: Router | undefined;
  readonly #context: Context;
  readonly #blobs = new Map<string, Blob>();

  constructor(context: Context) {
    const { shelf, consent } = context;
    const isDefault = consent.allowPersistent === DEFAULT_CONSENT.allowPersistent &&
      consent.allowStorageAccess === DEFAULT_CONSENT.allowStorageAccess;
    this.#context = context;
    this.ownFunctions = { now: shelf.volume.options.now !== undefined, consent: !isDefault };
  }

  get layout(): SiteLayout {
    return this.project?.layout ?? defaultLayout();
  }

  get hasBundler(): boolean {
    return this.project?.bundler !== undefined;
  }

  connect(): WebPort {
    const [here, there] = newChannel();
    this.#serve(here);
    return there;
  }

  #serve(port: Port): void {
    const { consent, shelf } = this.#context;
    // An object URL goes with the thread that made it, also if that is ended before it can say so.
    const urls = new Set<string>();
    port.addEventListener("close", () => urls.forEach((url) => this.revokeObjectUrl(url)));
    answerCalls<HostServices>(port, {
      serve: (other) => this.#serve(other as Port),
      addObjectUrl: (url, blob) => {
        urls.add(url);
        this.addObjectUrl(url, blob);
      },
      revokeObjectUrl: (url) => {
        urls.delete(url);
        this.revokeObjectUrl(url);
      },
      readObjectUrl: async (url) => {
        const blob = await this.findBlob(url);
        return blob && { bytes: await readBlob(blob), type: blob.type };
      },
      joinWorker: (line, ownerId) => this.router?.joinWorker(line, ownerId),
      findScript: async (...args) => await this.router?.findScript(...args),
      keepAnswer: async (...args) => await this.router?.keepAnswer(...args),
      readText: (url) => readScriptText(this, url),
      resolveImport: (...args) => this.project!.bundler!.resolveImport(...args),
      transform: (...args) => this.project!.bundler!.transform(...args),
      allowPersistent: async (...args) => !!await consent.allowPersistent(...args),
      allowStorageAccess: async (...args) => !!await consent.allowStorageAccess(...args),
      now: () => shelf.volume.now(),
    });
  }

  addObjectUrl(url: string, blob: Blob): void {
    this.#blobs.set(url, blob);
  }

  revokeObjectUrl(url: string): void {
    this.#blobs.delete(url);
  }

  /** It also knows the URLs that the runtime has made by itself, as it does for a program that installs no globals. */
  blobAt(url: string): Blob | undefined {
    const { resolveObjectURL } = runtime.builtin("node:buffer");
    const plain = withoutFragment(url);
    return this.#blobs.get(plain) ?? resolveObjectURL?.(plain) as Blob | undefined;
  }

  async findBlob(url: string): Promise<Blob | undefined> {
    // A worker's word that it has made the URL comes through another port than the URL itself, and may be just behind.
    if (!this.blobAt(url)) await nextTurn().then(nextTurn);
    return this.blobAt(url);
  }
}
