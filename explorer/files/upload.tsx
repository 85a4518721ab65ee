// An upload of files and folders: one question, progress, and one summary.
import type { Occupant } from "../../lib/explore/files/answers.ts";
import { warnBeforeUnload } from "../app/leaving.ts";
import { refresh } from "../app/live.ts";
import { Observable, useValue } from "../app/observable.ts";
import { act, request, ServerError, unanswered } from "../app/server.ts";
import { askUser } from "../parts/dialog.tsx";
import { notify } from "../parts/notices.tsx";
import { counted, nameOf } from "../parts/text.ts";
import { encodePath, fileUrl } from "./paths.ts";

const PATHS_AT_ONCE = 500;
const EXAMPLES = 3;

/** A file, or without one a folder. A folder comes before what is in it. */
export interface Chosen {
  path: string[];
  file?: File;
  /** Why the browser cannot read it. */
  unreadable?: string;
}

type Item = Chosen & { occupant?: Occupant };

const pathOf = ({ path }: Item) => nameOf(path.join("/"));
const wouldReplace = ({ file, occupant }: Item) => file !== undefined && occupant?.isFolder === false;

/** Only XMLHttpRequest tells how much of a body has gone. */
function put(url: string, { file, occupant }: Item, signal: AbortSignal, onProgress: (bytes: number) => void) {
  const put = new XMLHttpRequest();
  const abort = () => put.abort();
  signal.addEventListener("abort", abort);
  return new Promise<void>((resolve, reject) => {
    put.open("PUT", url);
    // Only the version about which the user was asked is replaced.
    put.setRequestHeader(occupant ? "if-match" : "if-none-match", occupant?.etag ?? "*");
    put.upload.onprogress = ({ loaded }) => onProgress(loaded);
    put.onload = () => put.status < 300 ? resolve() : reject(new ServerError(put.status, put.responseText.trim()));
    put.onabort = () => reject(signal.reason);
    // It fails in the same way if the file has changed or gone since it was chosen.
    put.onerror = () => file!.slice(0, 1).arrayBuffer().then(() => reject(unanswered()), reject);
    put.send(file);
  }).finally(() => signal.removeEventListener("abort", abort));
}

class Upload {
  readonly progress = new Observable<{ text: string; share?: number }>({ text: "Preparing the upload…" });
  readonly controller = new AbortController();
  readonly #folder: string[];
  readonly #items: Item[] = [];
  /** By their kind, so that a hundred files which do not fit are told of once. */
  readonly #refusals = new Map<unknown, { cause: string; items: Item[] }>();
  #uploaded = 0;
  #skipped = 0;
  #stoppedBy: string | undefined;

  constructor(folder: string[]) {
    this.#folder = folder;
  }

  get #files(): Item[] {
    return this.#items.filter(({ file }) => file);
  }

  get hasFailed(): boolean {
    return this.#refusals.size > 0 || (this.#stoppedBy !== undefined && !this.controller.signal.aborted);
  }

  async #findOccupants(): Promise<void> {
    for (let at = 0; at < this.#items.length; at += PATHS_AT_ONCE) {
      const items = this.#items.slice(at, at + PATHS_AT_ONCE);
      const paths = items.map(({ path }) => encodePath([...this.#folder, ...path]));
      const occupants = await act<Occupant[]>("occupants", { paths });
      for (const [i, item] of items.entries()) item.occupant = occupants[i];
      this.controller.signal.throwIfAborted();
    }
  }

  async #mayReplace(): Promise<boolean> {
    const taken = this.#items.filter(wouldReplace);
    if (taken.length === 0) return false;
    const text = taken.length === 1
      ? `${pathOf(taken[0])} exists already. Replace it?`
      : `${counted(taken.length, "file")} exist already, such as ${pathOf(taken[0])}. Replace them?`;
    const choices = taken.length < this.#files.length ? ["Replace", "Skip"] : ["Replace"];
    const choice = await askUser({ text, choices, isDangerous: true });
    if (!choice) this.controller.abort();
    return choice === "Replace";
  }

  async #send(item: Item, onProgress: (bytes: number) => void): Promise<void> {
    const { path, file, occupant, unreadable } = item;
    const url = fileUrl([...this.#folder, ...path]);
    if (unreadable) throw new Error(unreadable);
    if (occupant && occupant.isFolder === !!file) throw new Error(`A ${file ? "folder" : "file"} has that name`);
    if (file) await put(url, item, this.controller.signal, onProgress);
    else if (!occupant) await request(url, { method: "MKCOL" });
    if (file) this.#uploaded++;
  }

  #noteRefusal(item: Item, error: Error): void {
    // The words for these have the name and the sizes of each file.
    const kind = error instanceof ServerError && [400, 423, 507].includes(error.status) ? error.status : error.message;
    if (!this.#refusals.has(kind)) this.#refusals.set(kind, { cause: error.message, items: [] });
    this.#refusals.get(kind)!.items.push(item);
  }

  async #sendAll(replaces: boolean): Promise<void> {
    const { signal } = this.controller;
    const files = this.#files;
    const total = files.reduce((sum, { file }) => sum + file!.size + 1, 0);
    const refusedFolders = new Set<string>();
    let done = 0;
    let number = 0;
    for (const item of this.#items) {
      signal.throwIfAborted();
      if (item.file) number++;
      const text = `Uploading ${number.toLocaleString()} of ${counted(files.length, "file")}`;
      const show = (bytes: number) => this.progress.value = { text, share: (done + bytes) / (total || 1) };
      show(0);
      const isInRefused = item.path.some((_, depth) => refusedFolders.has(item.path.slice(0, depth).join("/")));
      if (wouldReplace(item) && !replaces) {
        this.#skipped++;
      } else if (!isInRefused) {
        await this.#send(item, show).catch((error) => {
          if (signal.aborted || error.status === 0) throw error;
          this.#noteRefusal(item, error);
          if (!item.file) refusedFolders.add(item.path.join("/"));
        });
      }
      if (item.file) done += item.file.size + 1;
    }
  }

  async run(chosen: Iterable<Chosen> | AsyncIterable<Chosen>): Promise<void> {
    const { signal } = this.controller;
    try {
      for await (const item of chosen) {
        signal.throwIfAborted();
        this.#items.push(item);
      }
      await this.#findOccupants();
      await this.#sendAll(await this.#mayReplace());
    } catch (error) {
      this.#stoppedBy = signal.aborted ? "The upload was cancelled." : (error as Error).message;
    }
  }

  summary(): string {
    const total = this.#files.length;
    const part = this.#uploaded < total ? `${this.#uploaded.toLocaleString()} of ` : "";
    const refusals = [...this.#refusals.values()].map(({ cause, items }) => {
      const more = items.length > EXAMPLES ? ` and ${(items.length - EXAMPLES).toLocaleString()} more` : "";
      return `Could not upload ${items.slice(0, EXAMPLES).map(pathOf).join(", ")}${more}: ${cause.replace(/\.$/, "")}.`;
    });
    const skipped = this.#skipped > 0 && `Skipped ${counted(this.#skipped, "file")} that existed.`;
    const sentences = [`Uploaded ${part}${counted(total, "file")}.`, skipped, ...refusals, this.#stoppedBy];
    return sentences.filter(Boolean).join(" ");
  }
}

function Progress({ upload }: { upload: Upload }) {
  const { text, share } = useValue(upload.progress);
  return (
    <span class="upload" aria-live="off">
      {text}
      <progress aria-label="Upload" value={share} />
    </span>
  );
}

export async function upload(folder: string[], chosen: Iterable<Chosen> | AsyncIterable<Chosen>): Promise<void> {
  const upload = new Upload(folder);
  const stopWarning = warnBeforeUnload();
  const dismiss = notify(<Progress upload={upload} />, "news", () => upload.controller.abort());
  await upload.run(chosen);
  dismiss();
  stopWarning();
  refresh();
  notify(upload.summary(), upload.hasFailed ? "refusal" : "news");
}
