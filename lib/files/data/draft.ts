// Content that is written unseen, in bounded memory, and takes effect in one commit or not at all.
import { type Job, step } from "../../base/mod.ts";
import {
  availableCredit,
  type Bucket,
  bucketOf,
  freeHeldContent,
  HeldLock,
  type ReadTransaction,
  type Volume,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import { type Inode, unlinkedContent } from "../../store/mod.ts";
import { graftData, type Payer, replaceData, rewriteData } from "./file_data.ts";
import { assertFileLockable, assertUnlocked } from "../file_locks.ts";
import { rebuild } from "./long_content.ts";
import { checkNewName } from "../names/names.ts";
import { PageBuffer } from "./page_buffer.ts";
import { formatPath, notFound, type Path, pathOf } from "../names/paths.ts";
import { inExtents, type Run, sizeAfter, writeRuns } from "./placement.ts";
import { findEntry, findOrCreate, parentForWriting, peekEntry } from "../resolve.ts";
import { setAttributes, setTime, type Time } from "../tree.ts";

/** What a draft becomes. */
export type DraftPlan =
  /** The file's whole new content, starting from nothing or from what it has. A missing file is created. */
  | { mode: "siloed" | "exclusive"; keep: boolean }
  /** A patch: bytes to lay over the file, from an offset or from its end. */
  | { mode: "shared" | "exclusive"; at: number | "end" };

/** The writes of one stream, or of one large FileWriter call. Its plain methods are each one step of a job. */
export class Draft {
  /** For a patch, the offset of its first byte. */
  readonly patchStart: number | undefined;
  readonly #bucket: Bucket;
  readonly #volume: Volume;
  readonly #path: Path;
  readonly #lock: HeldLock;
  readonly #buffer: PageBuffer;
  readonly #what = () => formatPath(this.#path);
  /** The locked file, unless it has yet to be created. */
  readonly #target: number | undefined;
  /**
   * The size up to which the draft reserves nothing. With the file's credit, that is the size of the file. Without it,
   * a patch for bytes 8 to 12 of a 10-byte file is free up to 8, since it holds nothing there.
   */
  readonly #free: number;
  #content = 0;
  #stored = 0;
  #size = 0;
  /** Whether it replaces a file's bytes and has had no write, so that publishing it is its one write. */
  #emptiesFile: boolean;

  private constructor(tx: WriteTransaction, bucket: Bucket, path: Path, plan: DraftPlan) {
    this.#bucket = bucket;
    this.#volume = bucket.volume;
    this.#path = path;
    const parent = parentForWriting(tx, bucket, path);
    const mayCreate = "keep" in plan && !plan.keep;
    const file = mayCreate ? peekEntry(tx, bucket, path, "file") : findEntry(tx, bucket, path, "file");
    if (!file) checkNewName(bucketOf(tx, parent.bottle).names, pathOf(tx, parent)!, path.at(-1)!);
    // Until its file exists, a draft holds the directory in place.
    const locked = file ?? parent;
    const mode = file ? plan.mode : "siloed";
    assertFileLockable(tx, locked, mode);
    const size = file?.size ?? 0;
    const credit = availableCredit(tx, locked.bottle, locked.id, size);
    if ("at" in plan) this.patchStart = plan.at === "end" ? size : plan.at;
    this.#target = file?.id;
    this.#emptiesFile = mayCreate && size > 0;
    this.#free = Math.max(credit, Math.min(this.patchStart ?? 0, size));
    this.#lock = new HeldLock(this.#volume, tx, {
      bottle: locked.bottle,
      target: locked.id,
      mode,
      willGrow: true,
      credit,
    });
    this.#lock.onEnd = () => this.#buffer.discard();
    this.#buffer = new PageBuffer(this.#volume, {
      save: (tx, runs) => this.#save(tx, runs),
      onGone: () => this.discard(),
    });
  }

  /** Locks the file and starts a draft, unless `precondition` throws. */
  static *open(bucket: Bucket, path: Path, plan: DraftPlan, precondition?: () => void): Job<Draft> {
    const { volume } = bucket;
    const { draft, isReady } = yield* step(() =>
      volume.write((tx) => {
        precondition?.();
        const draft = new Draft(tx, bucket, path, plan);
        const file = "keep" in plan && plan.keep ? draft.#lockedFile(tx) : undefined;
        if (!file?.size) return { draft, isReady: true };
        draft.#reserve(file.size);
        if (tx.contents.isLong(file.content, 0, file.size)) return { draft, isReady: false };
        draft.#startFrom(tx, tx.contents.copy(inExtents(tx, file).content), file.size);
        return { draft, isReady: true };
      })
    );
    if (!isReady) yield* draft.#orDiscard(draft.#copyLongFile());
    return draft;
  }

  #copyLongFile(): Job<void> {
    return rebuild(this.#volume, this.#bucket.key, {
      find: (tx) => this.#lockedFile(tx),
      stretches: (file) => [{ content: file.content, to: file.size }],
      finish: (tx, file, content) => {
        this.#reserve(file.size);
        this.#startFrom(tx, content, file.size);
      },
    });
  }

  #startFrom(tx: WriteTransaction, content: number, size: number): void {
    this.#stage(tx, content, size);
    this.#size = size;
  }

  *#orDiscard<T>(job: Job<T>): Job<T> {
    try {
      return yield* job;
    } catch (error) {
      yield* step(() => this.discard());
      throw error;
    }
  }

  get size(): number {
    return this.#size;
  }

  #stage(tx: WriteTransaction, content: number, stored: number): void {
    const oldContent = this.#content;
    const oldStored = this.#stored;
    tx.db.onRollback(() => {
      this.#content = oldContent;
      this.#stored = oldStored;
    });
    if (!oldContent) tx.unlinked.keep(unlinkedContent(content, this.#lock.bottle), tx.holders.self);
    this.#content = content;
    this.#stored = stored;
  }

  #save(tx: WriteTransaction, runs: Run[]): void {
    this.#lock.confirm(tx);
    const content = this.#content || tx.ids.next();
    writeRuns(tx, content, this.#stored, runs);
    this.#stage(tx, content, sizeAfter(this.#stored, runs));
  }

  #reserve(size: number): void {
    this.#lock.assertHeld();
    this.#lock.need(Math.max(0, size - this.#free), this.#what);
  }

  #beforeWrite(): void {
    this.#emptiesFile = false;
    this.#volume.admitData();
  }

  /** Reserves for a long write that will come in pieces, so that one too large is refused before it starts. */
  expect(at: number, length: number): void {
    this.#beforeWrite();
    if (length > 0) this.#reserve(Math.max(this.#size, at + length));
  }

  /** @throws {Fault} If the draft's growth does not fit the quota. */
  write(at: number, bytes: Uint8Array): void {
    const size = sizeAfter(this.#size, [[at, bytes]]);
    this.#reserve(size);
    this.#buffer.write(at, bytes);
    this.#size = size;
  }

  *truncate(size: number): Job<void> {
    let isCut = yield* step(() => {
      this.#beforeWrite();
      this.#reserve(Math.max(size, this.#size));
      this.#buffer.flush();
      return this.#volume.write((tx) => {
        this.#save(tx, []);
        if (size >= this.#stored) tx.contents.resize(this.#content, this.#stored, size);
        else tx.contents.split(this.#content, this.#stored, size);
        this.#stage(tx, this.#content, size);
        return tx.contents.freeSome(this.#content, size);
      });
    });
    const cutMore = (tx: WriteTransaction) => {
      this.#lock.confirm(tx);
      return tx.contents.freeSome(this.#content, size);
    };
    while (!isCut) isCut = yield* step(() => this.#volume.write(cutMore));
    this.#reserve(size);
    this.#size = size;
  }

  /** Makes the draft the file's content and unlocks, unless `precondition` throws. A failure discards the draft. */
  publish(time?: Time, precondition?: () => void, mode?: number): Job<void> {
    return this.#orDiscard(this.#publish(time, precondition, mode));
  }

  *#publish(time: Time | undefined, precondition: (() => void) | undefined, mode: number | undefined): Job<void> {
    const isDone = yield* step(() => {
      this.#lock.assertHeld();
      if (this.#emptiesFile) this.#beforeWrite();
      if (this.patchStart !== undefined || this.#buffer.isLong) this.#buffer.flush();
      return this.#volume.write((tx) => {
        precondition?.();
        const file = this.#target === undefined ? this.#newFile(tx) : this.#lockedFile(tx);
        if (this.#isLongPatch(tx, file)) return false;
        const changed = this.patchStart === undefined ? this.#replace(tx, file) : this.#patch(tx, file);
        if (time) setTime(tx, changed, time);
        if (mode !== undefined && mode !== changed.mode) setAttributes(tx, changed, { mode });
        this.#finish(tx);
        return true;
      });
    });
    if (!isDone) yield* this.#patchLongFile();
  }

  #lockedFile(tx: ReadTransaction): Inode {
    this.#lock.confirm(tx);
    const file = tx.inodes.get(this.#target!);
    if (!file) throw notFound(this.#what());
    return file;
  }

  #newFile(tx: WriteTransaction): Inode {
    this.#lock.confirm(tx);
    const file = findOrCreate(tx, this.#bucket, this.#path, "file");
    assertUnlocked(tx, file, "siloed");
    return file;
  }

  #replace(tx: WriteTransaction, file: Inode): Inode {
    const lock: Payer = { pay: (...payment) => this.#lock.payAndRelease(...payment) };
    if (!this.#content) return rewriteData(tx, file, this.#buffer.unsavedRuns(), { lock });
    tx.unlinked.take(unlinkedContent(this.#content), tx.holders.self);
    this.#buffer.flush();
    return replaceData(tx, file, this.#content, this.#size, { lock });
  }

  #isLongPatch(tx: ReadTransaction, file: Inode): boolean {
    const start = this.patchStart;
    return start !== undefined && [this.#content, file.content].some((id) => tx.contents.isLong(id, start, this.#size));
  }

  #patch(tx: WriteTransaction, file: Inode): Inode {
    if (this.#size === 0) return file;
    const changed = graftData(tx, file, this.#content, this.#size, this.patchStart!, { lock: this.#lock });
    freeHeldContent(tx, this.#content);
    return changed;
  }

  #patchLongFile(): Job<void> {
    const start = this.patchStart!;
    return rebuild(this.#volume, this.#bucket.key, {
      find: (tx) => this.#lockedFile(tx),
      stretches: (file) => [
        { content: file.content, to: Math.min(start, file.size) },
        { to: start },
        { content: this.#content, to: this.#size },
        { content: file.content, to: file.size },
      ],
      finish: (tx, file, content) => {
        replaceData(tx, file, content, Math.max(file.size, this.#size), { lock: this.#lock });
        freeHeldContent(tx, this.#content);
        this.#finish(tx);
      },
    });
  }

  #finish(tx: WriteTransaction): void {
    this.#lock.release(tx);
    tx.db.onCommit(() => this.#content = 0);
  }

  /** Throws the draft away and unlocks. Harmless once it is published or discarded. */
  discard(): void {
    if (this.#lock.ended) return;
    this.#buffer.discard();
    this.#lock.abandon((tx) => {
      if (this.#content) freeHeldContent(tx, this.#content);
    });
  }
}
