// The `apply` action of the `checkpoint` command.
import { type AppliedChange, applyChanges, conflictsFault } from "../../transfer/mod.ts";
import { parsePathAddress, placeOf } from "../address.ts";
import { type Flags, type Option, UsageError } from "../command.ts";
import { printLines, toJson, warn } from "../output.ts";
import { withStore } from "../store_file.ts";
import { MARKS } from "../stores/checkpoint_diff.ts";
import { interruptibly } from "../streams.ts";
import { filterOf, FOLDER_FILTER } from "./import.ts";

export const APPLY_OPTIONS: Record<string, Option> = {
  "dry-run": { help: "With apply: list the changes and the conflicts, and change nothing" },
  "trusted": { help: "With apply: make links even if they lead out of the folder" },
  "gitignore": { help: "With apply: leave out the changes that git in the folder would ignore" },
  "exclude": { ...FOLDER_FILTER.exclude, help: "With apply: leave out what this line of a .gitignore would" },
};

function changeLine({ type, kind, path }: AppliedChange): string {
  return `${MARKS[type]} ${path}${kind === "directory" ? "/" : ""}`;
}

/** Returns the exit status, which is 1 if there are conflicts. */
export function runApply(store: string, [url, name, folder]: string[], flags: Flags): Promise<number> {
  if (folder === undefined) throw new UsageError("apply needs the URL of a directory, a NAME and a local FOLDER");
  const address = parsePathAddress(url, flags);
  const options = { dryRun: flags.has("dry-run"), trusted: flags.has("trusted"), ...filterOf(flags) };
  return withStore(store, "read", async (volume) => {
    const from = placeOf(volume, address);
    const plan = await interruptibly(folder, (signal) => applyChanges(from, name, folder, { ...options, signal }));
    const { conflicts } = plan;
    const changes = conflicts.length === 0 || options.dryRun ? plan.changes : [];
    await printLines(flags.has("json") ? [toJson({ changes, conflicts })] : changes.map(changeLine));
    if (conflicts.length > 0) warn(conflictsFault(conflicts).message);
    return conflicts.length > 0 ? 1 : 0;
  });
}
