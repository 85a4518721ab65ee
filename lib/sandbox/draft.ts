import type { Inode } from "../store/inodes.ts";
import { recordChange, replaceData, type Run, sizeAfter, writeRuns } from "./file_data.ts";
import { keepCredit, Lease } from "./lease.ts";
import { useSandbox } from "./lifetime.ts";
import { assertLockable, assertUnlocked } from "./locks.ts";
import { checkNewName } from "./names.ts";
import { PageBuffer } from "./page_buffer.ts";
import { formatPath, notFound, type Path, pathOf } from "./paths.ts";
import type { Sandbox } from "./sandbox.ts";
import { setTime, type Time } from "./tree.ts";
import type { Volume } from "./volume.ts";

/** What a draft becomes. */
export type DraftPlan =
  /** The file's whole new content, starting from nothing or from what it has. A missing file is created. */
  | { mode: "siloed" | "exclusive"; keep: boolean }
  /** Bytes to lay over the file, from an offset on. */
  | { mode: "shared" | "exclusive"; at: number };

/** Content that is written unseen, in bounded memory, and takes effect in one commit or not at all. */
export class Draft {
  readonly #volume: Volume;
  readonly #sandbox: Sandbox;
  readonly #path: Path;
  readonly #plan: DraftPlan;
  readonly #lease: Lease;
  readonly #buffer: PageBuffer;
  readonly #what = () => formatPath(this.#path);
  /** The locked file, unless it has yet to be created. */
  readonly #target: Inode | undefined;
  /** How much of the draft the file already pays for. Only one draft of a file gets any, or many could fill the disk. */
  readonly #credit: number;
  #content = 0;
  #stored = 0;
  #size = 0;
  /** Content first stored by the publishing transaction is never loose, which spares a small file a page. */
  #publishing = false;

  /** Locks the file, inside a write transaction. */
  constructor(sandbox: Sandbox, path: Path, plan: DraftPlan) {
    const volume = this.#volume = sandbox.volume;
    this.#sandbox = sandbox;
    this.#path = path;
    this.#plan = plan;
    const parent = sandbox.parentForWriting(path);
    const mayCreate = "keep" in plan && !plan.keep;
    const target = this.#target = mayCreate ? sandbox.peek(path, "file") : sandbox.find(path, "file");
    if (!target) checkNewName(useSandbox(volume, parent.sandbox).names, pathOf(volume, parent)!, path.at(-1)!);
    const mode = target ? plan.mode : "siloed";
    // The lease checks this too, but dead holders must be gone before the locks are counted for the credit.
    if (target) assertLockable(volume, target, mode);
    // A patch starts empty and is laid over the file, so several are as large as the file without holding as much.
    this.#credit = target && ("at" in plan || volume.locks.on(target.id).length === 0) ? target.size : 0;
    this.#lease = new Lease(volume, target ?? parent, mode, true, this.#credit);
    this.#buffer = new PageBuffer(volume, { save: (runs) => this.#save(runs) });
    this.#lease.onEnd = () => this.#buffer.discard();
    if (target?.size && "keep" in plan && plan.keep) {
      this.#reserve(target.size);
      this.#stage(volume.contents.copy(target.content), this.#size = target.size);
    }
  }

  get size(): number {
    return this.#size;
  }

  #stage(content: number, stored: number): void {
    const volume = this.#volume;
    const old = [this.#content, this.#stored];
    volume.db.onRollback(() => [this.#content, this.#stored] = old);
    if (!this.#content && !this.#publishing) volume.loose.keep("content", content, volume.holders.self);
    this.#content = content;
    this.#stored = stored;
  }

  #save(runs: Run[]): void {
    this.#lease.stored();
    const content = this.#content || this.#volume.ids.next();
    writeRuns(this.#volume, content, this.#stored, runs);
    this.#stage(content, sizeAfter(this.#stored, runs));
  }

  #reserve(size: number): void {
    this.#lease.assertHeld();
    this.#lease.need(Math.max(0, size - this.#credit), this.#what);
  }

  /** Reserves for a long write that will come in pieces, so that one too large is refused before it starts. */
  expect(at: number, length: number): void {
    if (length > 0) this.#reserve(Math.max(this.#size, at + length));
  }

  /** @throws {Fault} If the draft's growth does not fit the quota. */
  write(at: number, bytes: Uint8Array): void {
    const size = sizeAfter(this.#size, [[at, bytes]]);
    this.#reserve(size);
    this.#buffer.write(at, bytes);
    this.#size = size;
  }

  truncate(size: number): void {
    this.#reserve(size);
    this.#volume.write(() => {
      this.#buffer.flush();
      this.#save([]);
      this.#volume.contents.resize(this.#content, this.#stored, size);
      this.#stage(this.#content, size);
    });
    this.#size = size;
  }

  /** Makes the draft the file's content and unlocks, unless `precondition` throws. A failure discards the draft. */
  publish(time?: Time, precondition?: () => void): Inode {
    const volume = this.#volume;
    try {
      this.#lease.assertHeld();
      this.#publishing = true;
      return volume.write(() => {
        precondition?.();
        this.#buffer.flush();
        const file = this.#apply(this.#fileToChange());
        this.#lease.release();
        keepCredit(volume, file);
        volume.db.onCommit(() => this.#content = 0);
        return time ? setTime(volume, file, time) : file;
      });
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  #fileToChange(): Inode {
    this.#lease.stored();
    const file = this.#target
      ? this.#volume.inodes.get(this.#target.id)
      : this.#sandbox.open(this.#path, "file", { create: true });
    if (!file) throw notFound(this.#what());
    if (!this.#target) assertUnlocked(this.#volume, file, "siloed");
    return file;
  }

  #apply(file: Inode): Inode {
    const volume = this.#volume;
    const plan = this.#plan;
    const content = this.#content || volume.ids.next();
    volume.loose.take("content", content, volume.holders.self);
    if ("keep" in plan) return replaceData(volume, file, content, this.#size, this.#lease);
    if (this.#size === 0) return file;
    const changed = recordChange(volume, file, Math.max(file.size, this.#size), this.#lease);
    volume.contents.graft(content, this.#size, plan.at, file.content, file.size);
    volume.contents.free(content);
    return changed;
  }

  /** Throws the draft away and unlocks. Harmless once it is published or discarded. */
  discard(): void {
    if (this.#lease.ended && !this.#content) return;
    const volume = this.#volume;
    const content = this.#content;
    this.#content = 0;
    this.#lease.abandon(() => {
      if (content && volume.loose.take("content", content, volume.holders.self)) volume.contents.free(content);
    });
  }
}
