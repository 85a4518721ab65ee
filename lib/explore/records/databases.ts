// A database as a whole: what describes it, and its deletion.
import { createFactory } from "../../api/indexeddb/mod.ts";
import { runtime } from "../../base/mod.ts";
import { lastGenerated } from "../../databases/mod.ts";
import { ownRealm } from "../../web/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Action, Query } from "../endpoints.ts";
import type { DatabaseFacts } from "./answers.ts";
import { databaseAt, placeIn } from "./places.ts";
import { Recent } from "./recent.ts";

/** For how long the request to delete waits. An app that is suspended does not even say that it blocks it. */
const DELETION_TIMEOUT_MS = 1000;

type Deletion = Pick<DatabaseFacts, "isBeingDeleted" | "failure">;

const deletions = new Recent<Deletion>(100);

const deletionKey = ({ batch, schema }: ReturnType<typeof databaseAt>) => `${batch.bottle.id} ${schema.name}`;

export const database: Query = (shown, query): DatabaseFacts => {
  const open = databaseAt(shown, query);
  const stores = open.schema.stores.map((store) => ({
    name: store.name,
    keyPath: store.keyPath,
    nextKey: store.autoIncrement ? lastGenerated(open.batch, store) + 1 : undefined,
    indexes: store.indexes.map(({ slot: _slot, ...index }) => index),
  }));
  return { version: open.schema.version, stores, isBeingDeleted: false, ...deletions.get(shown, deletionKey(open)) };
};

/** Calls `deleteDatabase()` as a tab would. Answers whether it is done. If it is not, it goes on waiting. */
export const deleteDatabase: Action = async (shown, body) => {
  const open = await shown.share.call(() => databaseAt(shown, placeIn(body)));
  if (deletions.get(shown, deletionKey(open))?.isBeingDeleted) return { isDone: false };
  const deletion = deletions.set(shown, deletionKey(open), { isBeingDeleted: true });
  const request = createFactory(ownRealm, () => open.batch.bottle.bucket).deleteDatabase(open.schema.name);
  await new Promise<void>((resolve) => {
    const stopTimer = runtime.after(DELETION_TIMEOUT_MS, resolve);
    function onEnd(): void {
      deletion.isBeingDeleted = false;
      deletion.failure = request.error?.message;
      shown.noteChange();
      stopTimer();
      resolve();
    }
    request.addEventListener("blocked", () => resolve());
    request.addEventListener("success", onEnd);
    request.addEventListener("error", onEnd);
  });
  if (deletion.failure) throw new HttpError(500, deletion.failure);
  return { isDone: !deletion.isBeingDeleted };
};
