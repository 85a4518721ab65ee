// The `checkpoint` command.

import { printable } from "../../base/mod.ts";
import type { Shelf, Volume } from "../../buckets/mod.ts";
import {
  type CheckpointChange,
  type CheckpointInfo,
  createCheckpoint,
  deleteCheckpoint,
  diffCheckpoint,
  listAllCheckpoints,
  listCheckpoints,
  restoreCheckpoint,
} from "../../checkpoints/mod.ts";
import { inPartition, knownShelf, parseOriginAddress, PARTITION } from "../address.ts";
import { type Command, type Flags, UsageError } from "../command.ts";
import { jsonLines, printLines, toJson } from "../output.ts";
import { count, formatSize } from "../sizes.ts";
import { withStore } from "../store_file.ts";

const ACTIONS = ["create", "list", "diff", "restore", "delete"];
/** A larger file is only said to differ. */
const MAX_PATCHED_BYTES = 1024 * 1024;
const MARKS = { added: "A", changed: "M", removed: "D" };

function changeLine({ type, kind, root, path, name }: CheckpointChange): string {
  if (path) return `${MARKS[type]} ${root}${path}${kind === "directory" ? "/" : ""}`;
  return `${MARKS[type]} ${kind} ${name === undefined ? "" : `${JSON.stringify(name)} in `}${root}`;
}

function asText(bytes: Uint8Array): string | undefined {
  try {
    return bytes.includes(0) ? undefined : new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** A unified diff of the text files, and a line for each other change, which `patch` passes over. */
async function patchLines(shelf: Shelf, name: string): Promise<string[]> {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import("npm:diff@8.0.4");
  const patches = new Map<CheckpointChange, string>();
  const visit = (change: CheckpointChange, before: Uint8Array, after: Uint8Array) => {
    const [old, now] = [before, after].map(asText);
    if (old === undefined || now === undefined || old === now) return;
    const path = printable(change.root + change.path);
    const from = change.type === "added" ? "/dev/null" : `a/${path}`;
    const to = change.type === "removed" ? "/dev/null" : `b/${path}`;
    const patch = createTwoFilesPatch(from, to, old, now, undefined, undefined, {
      headerOptions: FILE_HEADERS_ONLY,
      timeout: 2000,
    });
    if (patch) patches.set(change, patch);
  };
  return diffCheckpoint(shelf, name, { limit: MAX_PATCHED_BYTES, visit })
    .flatMap((change) => patches.get(change)?.slice(0, -1).split("\n") ?? `# ${printable(changeLine(change))}`);
}

function infoLine({ name, created, usage }: CheckpointInfo): string {
  return `${new Date(created).toJSON().replace(/\.\d+/, "")}  ${formatSize(usage).padStart(10)}  ${name}`;
}

/** Every origin's checkpoints, with the disk that each keeps. */
function allLines(volume: Volume, json: boolean): Iterable<string> {
  const all = listAllCheckpoints(volume);
  if (json) {
    return jsonLines(
      all.map(({ key, ...info }) => ({ origin: key.origin, topLevelSite: key.partition || null, ...info })),
    );
  }
  const total = all.reduce((sum, { disk }) => sum + disk, 0);
  return [
    ...all.map((info) =>
      `${infoLine(info)}  of ${inPartition(info.key.origin, info.key)}, keeps ${formatSize(info.disk)}`
    ),
    `${count(all.length, "checkpoint")}, keeping ${formatSize(total)} of disk`,
  ].map(printable);
}

async function act(shelf: Shelf, action: string, name: string, flags: Flags): Promise<Iterable<string>> {
  const json = flags.has("json");
  if (action === "list") return json ? jsonLines(listCheckpoints(shelf)) : listCheckpoints(shelf).map(infoLine);
  if (action === "diff" && flags.has("patch")) return await patchLines(shelf, name);
  if (action === "diff") {
    return json ? jsonLines(diffCheckpoint(shelf, name)) : diffCheckpoint(shelf, name).map(changeLine);
  }
  const change = { create: createCheckpoint, restore: restoreCheckpoint, delete: deleteCheckpoint }[action]!;
  const result = change(shelf, name);
  return json ? [toJson(result ?? { name })] : [];
}

export const checkpointCommand: Command = {
  name: "checkpoint",
  operands: "ACTION STORE [ORIGIN] [NAME]",
  summary: "Keep a moment of an origin's storage, compare with it, or go back: create, list, diff, restore, delete",
  options: {
    patch: { help: "With diff: print the changes to text files as a unified diff" },
    ...PARTITION,
  },
  examples: [
    "checkpoint create app.db https://example.com before",
    "checkpoint list app.db",
    "checkpoint diff --patch app.db https://example.com before",
    "checkpoint restore app.db https://example.com before",
  ],
  run([first, second, origin, name], flags) {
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
    if (origin === undefined) {
      return withStore(store, "read", (volume) => printLines(allLines(volume, flags.has("json"))));
    }
    const key = parseOriginAddress(origin, flags);
    const access = action === "list" || action === "diff" ? "read" : "change";
    return withStore(
      store,
      access,
      async (volume) => printLines(await act(knownShelf(volume, key), action, name, flags)),
    );
  },
};
