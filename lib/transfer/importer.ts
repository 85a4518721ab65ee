// Brings any source's items into a store, all or nothing.
import { Fault, step } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { BATCH_BYTES, type Incoming, isLinkMode, Staging } from "../files/mod.ts";
import { CHUNK_BYTES } from "./chunks.ts";
import {
  type DirectoryItem,
  type FileItem,
  isRemark,
  type Notice,
  refusal,
  type Remark,
  type Source,
  type TransferOptions,
  type TransferProgress,
} from "./item.ts";
import { leadsOut, LinkJudge, readTarget } from "./links.ts";
import { bodyBytesOf, isContainer, ownBytesOf, type RecordItem, type RecordSource } from "./records/items.ts";
import { StagedRecords } from "./records/staged_records.ts";

const BATCH_STEPS = 1024;
const BATCH_RECORDS = 256;

/** What one import takes in. Each source's items are read to their end before the next is asked for. */
export type Sources = Iterable<Source | RecordSource | Remark> | AsyncIterable<Source | RecordSource | Remark>;

/** The options of every import. */
export interface ImportOptions extends TransferOptions {
  /**
   * Leaves out devices, paths that lead outside the target, names that its rule refuses, and the later of two names
   * that it takes for one. Without this, any of them fails the import, with a message that lists them all. It also
   * leaves out the links that an export would refuse, which are otherwise kept.
   */
  skipInvalid?: boolean;
}

/** What an import did. */
export interface ImportResult extends TransferProgress {
  /** One sentence for each thing that `skipInvalid` left out, and for each damaged part of a profile. */
  skipped: string[];
  /** One sentence for each thing that is left out on purpose, such as macOS's `._` files. Missing if there is none. */
  ignored?: string[];
}

/** Entries that cannot be imported. The caller says how to skip them, since that differs between callers. */
export class RefusedEntries extends Fault {
  constructor(messages: string[]) {
    const count = messages.length === 1 ? "1 entry is" : `${messages.length} entries are`;
    super("bad-name", `Nothing was imported, because ${count} not allowed:\n  ${messages.join("\n  ")}`);
  }
}

/** Gathers steps in memory, and stages them many to a transaction. */
class Importer {
  readonly refusals = new Set<string>();
  readonly notices: Notice[] = [];
  readonly progress: TransferProgress = { files: 0, bytes: 0 };
  readonly #volume: Volume;
  readonly #options: ImportOptions;
  #steps: Incoming[] = [];
  #bytes = 0;

  constructor(volume: Volume, options: ImportOptions) {
    this.#volume = volume;
    this.#options = options;
  }

  /** Once the import is bound to fail, it goes on only to find the other names to complain of. */
  get willFail(): boolean {
    return this.refusals.size > 0 && !this.#options.skipInvalid;
  }

  hear(remark: Remark): void {
    if (remark.kind === "refusal") this.refusals.add(remark.message);
    else this.notices.push(remark);
  }

  result(): ImportResult {
    const messages = (...about: Notice["about"][]) =>
      this.notices.filter((notice) => about.includes(notice.about)).map(({ message }) => message);
    const ignored = messages("ignored");
    const skipped = [...this.refusals, ...messages("lost", "damage")];
    return { ...this.progress, skipped, ...ignored.length > 0 && { ignored } };
  }

  async #flush(staging: Staging): Promise<void> {
    while (this.#steps.length > 0) {
      this.#options.signal?.throwIfAborted();
      const done = await this.#volume.runAsync(step(() => staging.stageSome(this.#steps)));
      this.#steps = this.#steps.slice(done.count);
      for (const message of done.refusals) this.refusals.add(message);
      this.progress.files += done.files;
      this.progress.bytes += done.bytes;
      this.#options.onProgress?.({ ...this.progress });
    }
    this.#bytes = 0;
  }

  /** Returns whether the batch is full. */
  #queue(item: Incoming): boolean {
    if (!("kind" in item)) this.#bytes += item.length;
    this.#steps.push(item);
    return this.#steps.length >= BATCH_STEPS || this.#bytes >= BATCH_BYTES;
  }

  async #readBody(staging: Staging, file: FileItem): Promise<void> {
    for await (const chunk of file.body()) {
      for (let at = 0; at < chunk.length; at += CHUNK_BYTES) {
        if (!this.#queue(chunk.subarray(at, at + CHUNK_BYTES))) continue;
        await this.#flush(staging);
        if (!staging.wantsBytes || this.willFail) return;
      }
    }
  }

  /** Each link is judged alone: if all those that are kept stay inside, so does any chain of them. */
  async #skipsLink({ path, mode = 0, body }: FileItem): Promise<boolean> {
    if (!isLinkMode(mode)) return false;
    const target = await readTarget(path, body());
    const isSkipped = new LinkJudge(() => undefined).mayLeadOut(path, target);
    if (isSkipped) this.hear(refusal(path.join("/"), leadsOut(target)));
    return isSkipped;
  }

  async stage(staging: Staging, items: Source["items"]): Promise<void> {
    const directories: DirectoryItem[] = [];
    for await (const item of items) {
      if (isRemark(item)) {
        this.hear(item);
        continue;
      }
      if (item.kind === "file" && this.#options.skipInvalid && await this.#skipsLink(item)) continue;
      if (this.#queue(item)) await this.#flush(staging);
      if (item.kind === "directory") directories.push(item);
      else if (item.kind === "file" && !this.willFail) await this.#readBody(staging, item);
    }
    // Each entry added to a directory has changed its time.
    for (const item of directories) if (item.mtime !== undefined && this.#queue(item)) await this.#flush(staging);
    await this.#flush(staging);
  }

  async #flushRecords(staged: StagedRecords, items: RecordItem[]): Promise<void> {
    this.#options.signal?.throwIfAborted();
    const lost = await this.#volume.runAsync(staged.stage(items));
    this.notices.push(...lost);
    const count = items.filter((item) => !isContainer(item)).length - lost.length;
    if (count <= 0) return;
    this.progress.records = (this.progress.records ?? 0) + count;
    for (const item of items) this.progress.bytes += ownBytesOf(item) + bodyBytesOf(item);
    this.#options.onProgress?.({ ...this.progress });
  }

  async stageRecords(staged: StagedRecords, records: RecordSource["records"]): Promise<void> {
    const waiting: RecordItem[] = [];
    let bytes = 0;
    for await (const item of records) {
      if (isRemark(item)) {
        this.hear(item);
        continue;
      }
      waiting.push(item);
      bytes += ownBytesOf(item);
      // A body can be read only until the next item is asked for.
      if (bodyBytesOf(item) === 0 && waiting.length < BATCH_RECORDS && bytes < CHUNK_BYTES) continue;
      await this.#flushRecords(staged, waiting.splice(0));
      bytes = 0;
    }
    await this.#flushRecords(staged, waiting);
  }
}

/**
 * Imports any number of sources in one commit, or not at all. Directories are merged, and files replaced. `onLost` is
 * called if a file that the source lists could not be read.
 *
 * @throws {RefusedEntries} If there are entries that cannot be imported, unless they are to be skipped.
 */
export async function importSources(
  volume: Volume,
  sources: Sources,
  options: ImportOptions,
  onLost?: () => void,
): Promise<ImportResult> {
  const importer = new Importer(volume, options);
  const stagings: Staging[] = [];
  const stagedRecords: StagedRecords[] = [];
  try {
    for await (const source of sources) {
      if (isRemark(source)) {
        importer.hear(source);
      } else if ("records" in source) {
        stagedRecords.push(await volume.runAsync(step(() => new StagedRecords(source))));
        await importer.stageRecords(stagedRecords.at(-1)!, source.records);
      } else {
        stagings.push(await volume.runAsync(step(() => Staging.begin(source.target, source.policies, stagings))));
        await importer.stage(stagings.at(-1)!, source.items);
      }
    }
    if (importer.willFail) throw new RefusedEntries([...importer.refusals]);
    options.signal?.throwIfAborted();
    const publishRecords = () => stagedRecords.forEach((staged) => staged.publish());
    await volume.runAsync(step(() => Staging.publish(volume, stagings, publishRecords)));
    if (importer.notices.some(({ about }) => about === "lost")) onLost?.();
    return importer.result();
  } catch (error) {
    for (const staged of stagedRecords.reverse()) await volume.runAsync(step(() => staged.discard()));
    // Last first, so that the one that made an origin finds it empty.
    for (const staging of stagings.reverse()) await volume.runAsync(step(() => staging.discard()));
    throw error;
  }
}
