// Takes the steps of a plan. Every path is always as it was, as it should be, or between two kinds and so missing.
import * as fs from "node:fs";
import { join } from "node:path";
import { Fault, quote, yieldIfDue } from "../../base/mod.ts";
import type { EntrySide } from "../../checkpoints/mod.ts";
import { randomId } from "../../store/mod.ts";
import type { TransferOptions, TransferProgress } from "../item.ts";
import { CARRIED_BITS } from "../links.ts";
import { callOnDisk, OWNER_BITS, setFolderPermissions, writeAll } from "../local_files.ts";
import { needsRemovalFirst, type Step, WAITING_ROOM } from "./plan.ts";
import { folded, RealFolder } from "./real_folder.ts";

/** Text that differs once an entry has been replaced or written. A folder's time changes with our own steps. */
function stampOf(info: fs.Stats | undefined): string {
  if (!info) return "nothing";
  return info.isDirectory() ? "folder" : [info.ino, info.mode, info.size, info.mtimeMs].join();
}

class Run {
  readonly #top: string;
  readonly #room: string;
  readonly #options: TransferOptions;
  readonly #progress: TransferProgress = { files: 0, bytes: 0 };
  /** Where each new file or link waits. The names are this run's own, so that no other can take one for its own. */
  readonly #waiting = new Map<Step, string>();

  constructor(top: string, options: TransferOptions) {
    this.#top = top;
    this.#room = join(top, WAITING_ROOM);
    this.#options = options;
  }

  clearRoom(): void {
    callOnDisk("remove", this.#room, () => fs.rmSync(this.#room, { recursive: true, force: true }));
  }

  #report(files: number, bytes: number): void {
    this.#progress.files += files;
    this.#progress.bytes += bytes;
    this.#options.onProgress?.({ ...this.#progress });
  }

  async *#bytesOf(side: EntrySide): AsyncGenerator<Uint8Array, void> {
    for (const piece of side.read()) {
      this.#options.signal?.throwIfAborted();
      yield piece;
      this.#report(0, piece.length);
      await yieldIfDue();
    }
  }

  /** Even a file of which only the mode changes is written anew: the old one may have a hard link elsewhere. */
  async prepare(step: Step): Promise<void> {
    const { path, after, target } = step;
    if (!after || after.kind === "directory") return;
    if (this.#waiting.size === 0) callOnDisk("create", this.#room, () => fs.mkdirSync(this.#room, OWNER_BITS));
    const aside = join(this.#room, `${randomId()}`);
    const name = path.join("/");
    if (target !== undefined) callOnDisk("make the link", name, () => fs.symlinkSync(target, aside));
    else await writeAll(aside, "wx", name, this.#bytesOf(after), after.mode & CARRIED_BITS);
    this.#waiting.set(step, aside);
  }

  /**
   * The local path of a step, after a new look at it and at all that is above it.
   *
   * @throws {Fault} Unless it is as the plan expects.
   */
  confirm({ path, found }: Step): string {
    const folder = new RealFolder(this.#top);
    const file = folder.fileOf(path);
    if (folder.isFolder(path.slice(0, -1)) && stampOf(folder.at(path)) === stampOf(found)) return file;
    throw new Fault("changed", `${quote(file)} changed during the apply, and was left as it is. Run it again.`);
  }

  remove(step: Step): void {
    const file = this.confirm(step);
    callOnDisk("remove", file, () => step.found!.isDirectory() ? fs.rmdirSync(file) : fs.unlinkSync(file));
    step.found = undefined;
    this.#report(step.after ? 0 : 1, 0);
  }

  put(step: Step): void {
    const file = this.confirm(step);
    const aside = this.#waiting.get(step);
    if (aside) {
      callOnDisk("write", file, () => fs.renameSync(aside, file));
    } else {
      const permissions = step.after!.mode & CARRIED_BITS;
      if (!step.found) callOnDisk("create", file, () => fs.mkdirSync(file, permissions | OWNER_BITS));
      setFolderPermissions(file, permissions);
    }
    this.#report(1, 0);
  }
}

/** Removals come last, so that a renamed file is never without a name, but for those that make way. */
function takeSteps(run: Run, steps: readonly Step[]): void {
  const puts = steps.filter(({ after }) => after);
  const wanted = new Set(
    puts.filter((step) => !step.before || needsRemovalFirst(step)).map(({ path }) => folded(path)),
  );
  const isInTheWay = ({ path }: Step) => path.some((_, i) => wanted.has(folded(path.slice(0, i + 1))));
  const removals = steps.filter((step) => step.found && (!step.after || needsRemovalFirst(step))).reverse();
  for (const step of removals) if (isInTheWay(step)) run.remove(step);
  for (const step of puts) run.put(step);
  for (const step of removals) if (!isInTheWay(step)) run.remove(step);
}

/** Writes all that is new aside first, so that a full disk, a signal or a change in the store leaves the folder alone. */
export async function carryOut(top: string, steps: readonly Step[], options: TransferOptions): Promise<void> {
  const run = new Run(top, options);
  // A killed run has left its own.
  run.clearRoom();
  try {
    for (const step of steps) await run.prepare(step);
    for (const step of steps) if (step.found) run.confirm(step);
    options.signal?.throwIfAborted();
    takeSteps(run, steps);
  } finally {
    run.clearRoom();
  }
}
