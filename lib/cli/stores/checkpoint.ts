// The `checkpoint` command.

import { formatSize, printable } from "../../base/mod.ts";
import type { Shelf, Volume } from "../../buckets/mod.ts";
import {
  type CheckpointInfo,
  createCheckpoint,
  deleteCheckpoint,
  listAllCheckpoints,
  listCheckpoints,
  restoreCheckpoint,
} from "../../checkpoints/mod.ts";
import { inPartition, keyFields, knownShelf, parseAddress, parseOriginAddress, PARTITION } from "../address.ts";
import { type Command, type Flags, UsageError } from "../command.ts";
import { jsonLines, printLines, toJson } from "../output.ts";
import { count, timeText } from "../numbers.ts";
import { withStore } from "../store_file.ts";
import { APPLY_OPTIONS, runApply } from "../transfer/apply.ts";
import { printDiff } from "./checkpoint_diff.ts";

const ACTIONS = ["create", "list", "diff", "apply", "restore", "delete"];

function infoLine({ name, created, usage }: CheckpointInfo): string {
  return `${timeText(created)}  ${formatSize(usage).padStart(10)}  ${name}`;
}

/** Every origin's checkpoints, with the disk that each keeps. */
function allLines(volume: Volume, json: boolean): Iterable<string> {
  const all = listAllCheckpoints(volume);
  if (json) return jsonLines(all.map(({ key, ...info }) => ({ ...keyFields(key), ...info })));
  const total = all.reduce((sum, { disk }) => sum + disk, 0);
  return [
    ...all.map((info) =>
      `${infoLine(info)}  of ${inPartition(info.key.origin, info.key)}, keeps ${formatSize(info.disk)}`
    ),
    `${count(all.length, "checkpoint")}, keeping ${formatSize(total)} of disk`,
  ].map(printable);
}

function act(shelf: Shelf, action: string, name: string, flags: Flags): Iterable<string> {
  const json = flags.has("json");
  if (action === "list") return json ? jsonLines(listCheckpoints(shelf)) : listCheckpoints(shelf).map(infoLine);
  const change = { create: createCheckpoint, restore: restoreCheckpoint, delete: deleteCheckpoint }[action]!;
  const result = change(shelf, name);
  return json ? [toJson(result ?? { name })] : [];
}

export const checkpointCommand: Command = {
  name: "checkpoint",
  operands: "ACTION STORE [ORIGIN] [NAME] [FOLDER]",
  summary: "Keep a moment of an origin's storage, and work with it: create, list, diff, apply, restore, delete",
  options: {
    patch: { help: "With diff: print a patch for git apply. Give a folder's URL to have paths from there" },
    ...APPLY_OPTIONS,
    ...PARTITION,
  },
  examples: [
    "checkpoint create app.db https://example.com before",
    "checkpoint list app.db",
    "checkpoint diff --patch app.db https://example.com/opfs/repo before",
    "checkpoint apply app.db https://example.com/opfs/repo before ./repo",
    "checkpoint restore app.db https://example.com before",
  ],
  run([first, second, origin, name, folder], flags) {
    // Every other command takes the store first, so this one allows that too.
    const [action, store] = ACTIONS.includes(first) ? [first, second] : [second, first];
    if (!ACTIONS.includes(action)) throw new UsageError(`The action is one of ${ACTIONS.join(", ")}`);
    if (origin === undefined && (action !== "list" || flags.has("top-level-site"))) {
      throw new UsageError(`${action} needs an ORIGIN`);
    }
    if ((action === "list") !== (name === undefined)) {
      throw new UsageError(`${action} ${name === undefined ? "needs a" : "takes no"} NAME`);
    }
    if (flags.has("patch") && (action !== "diff" || flags.has("json"))) {
      throw new UsageError("--patch is for diff, without --json");
    }
    if (action === "apply") return runApply(store, [origin, name, folder], flags);
    if (folder !== undefined) throw new UsageError(`${action} takes no FOLDER`);
    const misplaced = Object.keys(APPLY_OPTIONS).find((option) => flags.has(option));
    if (misplaced) throw new UsageError(`--${misplaced} is for apply`);
    if (origin === undefined) {
      return withStore(store, "read", (volume) => printLines(allLines(volume, flags.has("json"))));
    }
    if (action === "diff") {
      const address = parseAddress(origin, flags);
      return withStore(store, "read", (volume) => printDiff(knownShelf(volume, address.key), name, address, flags));
    }
    const key = parseOriginAddress(origin, flags);
    const access = action === "list" ? "read" : "change";
    return withStore(store, access, (volume) => printLines(act(knownShelf(volume, key), action, name, flags)));
  },
};
