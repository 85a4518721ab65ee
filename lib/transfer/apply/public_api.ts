// Carries what has changed since a checkpoint back to the local folder that was imported.
import { Fault, quote } from "../../base/mod.ts";
import { Shelf } from "../../buckets/mod.ts";
import { diffFolder } from "../../checkpoints/mod.ts";
import { EMPTY_ROOT, type Place } from "../../files/mod.ts";
import type { Site } from "../../site/mod.ts";
import { webError } from "../../web/mod.ts";
import { asPublic, shelfOf, toLocalPath, toPlace } from "../arguments.ts";
import { assertFolder } from "../folder.ts";
import type { FolderFilter } from "../ignore/ignore_rules.ts";
import type { TransferOptions } from "../item.ts";
import { assertNotStore } from "../local_files.ts";
import { carryOut } from "./carry_out.ts";
import { filterChanges } from "./filter.ts";
import { type ApplyConflict, planApply, type Step } from "./plan.ts";

/** The options of {@link applyCheckpoint}. It leaves out changes as an import of the folder would leave out files. */
export interface ApplyOptions extends TransferOptions, FolderFilter {
  /** Changes nothing, and gives the changes and the conflicts that there would be. */
  dryRun?: boolean;
  /** Makes links even if they lead out of the folder. */
  trusted?: boolean;
}

/** One change to a local folder. A rename is a removal and an addition. */
export interface AppliedChange {
  /** What happens to it. */
  type: "added" | "changed" | "removed";
  /** What it is afterwards, or what it was if it is removed. */
  kind: "file" | "link" | "directory";
  /** From the folder, such as "src/a.txt". */
  path: string;
}

/** What an apply did, or would do. */
export interface ApplyResult {
  /** The changes, less those that the folder had already. */
  changes: AppliedChange[];
  /** What stands in the way. Only a dry run returns any. */
  conflicts: ApplyConflict[];
}

function changeOf({ path, before, after }: Step): AppliedChange {
  const type = !before ? "added" : after ? "changed" : "removed";
  return { type, kind: (after ?? before)!.kind, path: path.join("/") };
}

export function conflictsFault(conflicts: readonly ApplyConflict[]): Fault {
  const count = conflicts.length === 1 ? "1 conflict" : `${conflicts.length} conflicts`;
  const lines = conflicts.map(({ path, reason }) => `\n  ${quote(path)} ${reason}`);
  return new Fault("exists", `Nothing was applied, because of ${count}:${lines.join("")}`);
}

/** With any conflict, it changes nothing. */
export async function applyChanges(
  from: Place,
  name: string,
  top: string,
  options: ApplyOptions,
): Promise<ApplyResult> {
  const { volume, key, root } = from.files;
  assertFolder(top);
  assertNotStore(volume, top);
  const changes = diffFolder(new Shelf(volume, key), name, root, from.path);
  // An eviction must not pass for the deletion of every file.
  if (from.files.find(from.path, "directory") === EMPTY_ROOT) {
    throw new Fault("not-found", `${key.origin} has no files in ${quote(root)}`);
  }
  const { steps, conflicts } = await planApply(volume, top, filterChanges(top, changes, options), options);
  if (conflicts.length === 0 && !options.dryRun) await carryOut(top, steps, options);
  return { changes: steps.map(changeOf), conflicts };
}

/**
 * Makes in a local folder the changes that a stored directory has had since a checkpoint: additions, edits, removals,
 * modes and links. It touches nothing else, and writes through no link. A run that was killed can be made again.
 *
 * @example
 * ```ts ignore
 * await applyCheckpoint(site, "before", "opfs/project", "./project");
 * ```
 *
 * @param from The directory that the folder was imported to: "ROOT/PATH", or a `filesystem:` URL.
 * @throws {DOMException} InvalidModificationError, with all of them as its `conflicts`, if paths that it would touch
 * differ in the folder from the checkpoint's, or are links that may lead out. Nothing has changed then.
 */
export function applyCheckpoint(
  site: Site,
  name: string,
  from: string,
  folder: string | URL,
  options?: ApplyOptions,
): Promise<ApplyResult> {
  return asPublic(async () => {
    const result = await applyChanges(toPlace(shelfOf(site), from), name, toLocalPath(folder), options ?? {});
    const { conflicts } = result;
    if (conflicts.length === 0 || options?.dryRun) return result;
    throw Object.assign(webError(conflictsFault(conflicts)) as DOMException, { conflicts });
  });
}
