// What the page asks about checkpoints, and does to them.
import type { Shelf } from "../../buckets/mod.ts";
import * as core from "../../checkpoints/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Page } from "../answers.ts";
import type { Action, Endpoints, Query } from "../endpoints.ts";
import { beginningOf, idOf } from "../ids.ts";
import { pageOf } from "../paging.ts";
import { found, nameIn, searched, textIn } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { ChangeDetails, ChangeRow, CheckpointRow } from "./answers.ts";
import { compareFiles, compareSomeRecords } from "./comparisons.ts";

function changeId({ change: { kind, root, path, name } }: core.DetailedChange): string {
  return idOf(name === undefined ? `${kind} ${root}${path ?? ""}` : `${kind} ${name} in ${root}`);
}

/** @throws {HttpError} Unless the origin has the checkpoint. */
function shelfWith(shown: ShownStore, origin: unknown, name: string): Shelf {
  const shelf = shown.shelf(origin);
  found(core.listCheckpoints(shelf).find((checkpoint) => checkpoint.name === name), "checkpoint", name);
  return shelf;
}

function changesIn(shown: ShownStore, query: URLSearchParams) {
  const name = nameIn(query, "name");
  const shelf = shelfWith(shown, query.get("origin"), name);
  return { shelf, name, changes: shown.remember(["diff", shelf.key, name], () => core.diffInDetail(shelf, name)) };
}

const checkpoints: Query = (shown, query): Page<CheckpointRow> =>
  pageOf(core.listCheckpoints(shown.shelf(query.get("origin"))), query, ({ name }) => name, (info) => info);

/** With `joinRenames`, a rename is only its addition. */
const diff: Query = (shown, query): Page<ChangeRow> => {
  const { changes } = changesIn(shown, query);
  const joined = query.has("joinRenames") ? changes.filter(({ change }) => !change.renamedTo) : changes;
  const wanted = searched(
    joined,
    query,
    ({ change: { kind, root, path = "", name = "", renamedFrom = "" } }) => [kind, root + path, name, renamedFrom],
  );
  return pageOf(wanted, query, changeId, ({ change }) => change);
};

const change: Query = (shown, query): ChangeDetails => {
  const { shelf, name, changes } = changesIn(shown, query);
  const id = query.get("id") ?? "";
  const wanted = changes.find((change) => changeId(change) === id);
  if (!wanted) throw new HttpError(404, `The ${beginningOf(id)} is now as it was at the checkpoint`);
  const { change, before, after } = wanted;
  const row = { id, ...change };
  if (!change.path) return { change: row, ...compareSomeRecords(shelf, name, change, Number(query.get("from"))) };
  const source = changes.find((it) => it.change.root === change.root && it.change.renamedTo === change.path);
  return { change: row, comparisons: compareFiles([before ?? source?.before, after]) };
};

const createCheckpoint: Action = (shown, body) =>
  shown.share.call(() => core.createCheckpoint(shown.shelf(body.origin), textIn(body, "name")));

/** An action on a checkpoint that exists. */
const onCheckpoint = (act: (shelf: Shelf, name: string) => void): Action => (shown, body) =>
  shown.change(() => {
    const name = textIn(body, "name");
    act(shelfWith(shown, body.origin, name), name);
  });

export const CHECKPOINT_ENDPOINTS: Endpoints = {
  queries: { checkpoints, diff, change },
  actions: {
    createCheckpoint,
    restoreCheckpoint: onCheckpoint(core.restoreCheckpoint),
    deleteCheckpoint: onCheckpoint(core.deleteCheckpoint),
  },
};
