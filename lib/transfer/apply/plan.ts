// What an apply has to do to a folder, and what stands in its way. Nothing here writes.
import type { Stats } from "node:fs";
import { quote, yieldIfDue } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import type { EntryChange, EntrySide } from "../../checkpoints/mod.ts";
import { checkNameLength, type Path } from "../../files/mod.ts";
import { leadsOut, LinkJudge, readTarget } from "../links.ts";
import { checkLocalName, identityOf, storeFileTest, targetIfLink } from "../local_files.ts";
import { folded, RealFolder } from "./real_folder.ts";

/** The folder, at the top, in which new files wait until all of them are written. */
export const WAITING_ROOM = ".originfs-apply.part";

/** A path that keeps an apply from changing anything. */
export interface ApplyConflict {
  /** From the folder, such as "src/a.txt". */
  path: string;
  /** What is wrong, as words that follow the path. */
  reason: string;
}

/** One path that differs from the checkpoint. */
export interface Step {
  readonly path: Path;
  before?: EntrySide;
  after?: EntrySide;
  /** The target, if it becomes a link. */
  target?: string;
  /** What the folder has there. */
  found?: Stats;
}

export interface Plan {
  /** Each directory comes before its entries. */
  readonly steps: Step[];
  readonly conflicts: ApplyConflict[];
}

/** A step is to be taken, or is needless, or has a reason why it cannot be. */
type Verdict = "take" | "needless" | { conflict: string };

const CHANGED = { conflict: "has changed in the folder since the checkpoint" };

/** Whether a directory takes the place of something else, or the reverse. No rename can do that. */
export function needsRemovalFirst({ before, after }: Step): boolean {
  return !!before && !!after && (before.kind === "directory") !== (after.kind === "directory");
}

class Planner {
  readonly #folder: RealFolder;
  readonly #isStoreFile: ReturnType<typeof storeFileTest>;
  /** Undefined if links may lead anywhere. */
  readonly #judge: LinkJudge | undefined;
  readonly #steps: Map<string, Step>;
  /** The steps that only remove, by their folded paths. */
  readonly #removals: Map<string, Step>;
  readonly #verdicts = new Map<Step, Verdict>();

  constructor(volume: Volume, top: string, steps: Map<string, Step>, trusted: boolean) {
    this.#folder = new RealFolder(top);
    this.#isStoreFile = storeFileTest(volume);
    this.#judge = trusted ? undefined : new LinkJudge((path) => this.#targetAfterwards(path));
    this.#steps = steps;
    this.#removals = new Map([...steps.values()].filter(({ after }) => !after).map((it) => [folded(it.path), it]));
  }

  #targetAfterwards(path: Path): string | undefined {
    const step = this.#steps.get(path.join("/"));
    if (step) return step.target;
    return this.#folder.isFolder(path.slice(0, -1)) ? targetIfLink(this.#folder.fileOf(path)) : undefined;
  }

  /** On a disk that ignores case, a rename to another spelling finds the old entry under its new name. */
  #isOldSpelling({ path, before }: Step): boolean {
    const old = before ? undefined : this.#removals.get(folded(path));
    if (!old || !this.#folder.at(old.path) || !this.#folder.at(path)) return false;
    const [oldFile, newFile] = [old.path, path].map((it) => this.#folder.fileOf(it));
    return identityOf(oldFile) !== undefined && identityOf(oldFile) === identityOf(newFile);
  }

  /** An entry of a directory that would still be there after the steps below it. */
  #survivorIn({ path }: Step): string | undefined {
    return this.#folder.namesAt(path).find((name) => {
      const step = this.#steps.get([...path, name].join("/"));
      return !step || this.#verdicts.get(step) === "needless";
    });
  }

  async #judgeRemoval(step: Step): Promise<Verdict> {
    if (!step.found) return "needless";
    if (step.before!.kind !== "directory") {
      return await this.#folder.matches(step.path, step.before!) ? "take" : CHANGED;
    }
    if (!step.found.isDirectory()) return CHANGED;
    const survivor = this.#survivorIn(step);
    if (survivor === undefined) return "take";
    return step.after ? { conflict: `holds ${quote(survivor)}, which the checkpoint does not have` } : "needless";
  }

  #judgeCreation(step: Step): Verdict {
    // A killed run may have removed the old entry, and not yet made the new one.
    if (step.before && !needsRemovalFirst(step)) return { conflict: "has been removed from the folder" };
    const parent = step.path.slice(0, -1);
    if (!this.#steps.has(parent.join("/")) && !this.#folder.isFolder(parent)) {
      return { conflict: `belongs in ${quote(parent.join("/"))}, which is no longer a folder` };
    }
    checkNameLength(this.#folder.fileOf(parent), step.path.at(-1)!);
    return "take";
  }

  async #judgeChange(step: Step): Promise<Verdict> {
    const { path, before, after, found } = step;
    if (!after) return this.#judgeRemoval(step);
    if (!found) return this.#judgeCreation(step);
    const isWantedFolder = after.kind === "directory" && before?.kind !== "directory" && found.isDirectory();
    if (isWantedFolder || await this.#folder.matches(path, after)) return "needless";
    if (!before) return { conflict: "is new, but the folder has something else of that name" };
    if (needsRemovalFirst(step)) return this.#judgeRemoval(step);
    return await this.#folder.matches(path, before) ? "take" : CHANGED;
  }

  async #verdictOn(step: Step): Promise<Verdict> {
    const { path, target } = step;
    path.forEach(checkLocalName);
    if (folded(path.slice(0, 1)) === WAITING_ROOM) return { conflict: "has a name that apply needs for itself" };
    step.found = this.#isOldSpelling(step) ? undefined : this.#folder.at(path);
    if (step.found && this.#isStoreFile(this.#folder.fileOf(path))) {
      return { conflict: "is a part of the store itself" };
    }
    const verdict = await this.#judgeChange(step);
    const isRefusedLink = verdict === "take" && target !== undefined && this.#judge?.mayLeadOut(path, target);
    return isRefusedLink ? { conflict: `${leadsOut(target)}, and the change is not trusted` } : verdict;
  }

  async plan(signal: AbortSignal | undefined): Promise<Plan> {
    const all = [...this.#steps.values()];
    // Whether a directory can go depends on its entries.
    for (const step of all.toReversed()) {
      signal?.throwIfAborted();
      this.#verdicts.set(step, await this.#verdictOn(step));
      await yieldIfDue();
    }
    const plan: Plan = { steps: [], conflicts: [] };
    for (const step of all) {
      const verdict = this.#verdicts.get(step)!;
      if (verdict === "take") plan.steps.push(step);
      else if (verdict !== "needless") plan.conflicts.push({ path: step.path.join("/"), reason: verdict.conflict });
    }
    return plan;
  }
}

/** Compares each changed path with the folder. One that already is as it should be needs no step. */
export async function planApply(
  volume: Volume,
  top: string,
  changes: readonly EntryChange[],
  { trusted, signal }: { trusted?: boolean; signal?: AbortSignal },
): Promise<Plan> {
  const steps = new Map<string, Step>();
  for (const { path, before, after } of changes) {
    const step = steps.get(path) ?? { path: path.split("/") };
    step.before ??= before;
    step.after ??= after;
    if (after?.kind === "link") step.target = await readTarget(step.path, after.read());
    steps.set(path, step);
  }
  return new Planner(volume, top, steps, trusted === true).plan(signal);
}
