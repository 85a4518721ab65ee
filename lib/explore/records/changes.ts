// Changing an object store as a transaction would: under its lock, with its indexes, in one commit.
import { asJob, type Job, quote, runtime, step } from "../../base/mod.ts";
import { Claim } from "../../buckets/mod.ts";
import {
  claimOn,
  clearStore,
  deleteValues,
  encodeKey,
  evaluate,
  keyedPartOf,
  LockNames,
  lockOfStore,
  storeValue,
} from "../../databases/mod.ts";
import { keysUnder } from "../../records/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Action } from "../endpoints.ts";
import { nameIn, textIn } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { Edit } from "./answers.ts";
import { applyEdit } from "./edits.ts";
import { bottleAt, type OpenStore, placeIn, recordAt, storeAt, versionOf } from "./places.ts";
import { readValue, snapshotOf } from "./stored_value.ts";

const LOCK_TIMEOUT_MS = 5000;

/** Resolves once it has a lock to itself. The caller releases what is added to `claims`, even if this fails. */
function lock({ share }: ShownStore, scope: string, name: string, claims: Claim[], holder: string): Promise<void> {
  let stopTimer: () => void;
  return new Promise<void>((onGrant, reject) => {
    const claim = new Claim(claimOn(scope, [name], true), { onGrant });
    claims.push(claim);
    const giveUp = () => reject(new HttpError(423, `Nothing was changed, since ${holder}. Try again.`));
    stopTimer = runtime.after(LOCK_TIMEOUT_MS, giveUp);
    share.call(() => share.volume.namedLocks.enter(claim)).catch(reject);
  }).finally(() => stopTimer());
}

function* commit(open: OpenStore, work: Job<unknown>): Job<void> {
  const { batch, store } = open;
  try {
    yield* work;
    yield* step(() => batch.commit(store.name));
  } catch (error) {
    yield* step(() => batch.discard());
    // A unique index or a limit on keys has refused it.
    throw error instanceof DOMException ? new HttpError(422, error.message) : error;
  }
  yield* batch.merge();
}

async function transact(shown: ShownStore, place: URLSearchParams, work: (open: OpenStore) => Job<unknown>) {
  const { share } = shown;
  const open = () => share.call(() => storeAt(shown, place));
  const { bucket } = await share.call(() => bottleAt(shown, place));
  const { scope, queue } = new LockNames(bucket, nameIn(place, "database"));
  const claims: Claim[] = [];
  try {
    // An upgrade locks no object store. It is kept out by the queue of those who open the database.
    await lock(shown, scope, queue, claims, "the database is being upgraded or deleted");
    await lock(shown, scope, lockOfStore((await open()).store), claims, "an app's transaction has the object store");
    const locked = await open();
    await share.call(commit(locked, work(locked)));
  } finally {
    for (const claim of claims) share.volume.namedLocks.release(claim);
  }
}

/** `version` is the one that the user has seen. Only with `evenIfNewer` is the edit made to another. */
export const editRecord: Action = (shown, body) => {
  const place = placeIn(body);
  return transact(shown, place, function* (open) {
    const { batch, store } = open;
    const record = yield* step(() => recordAt(open, place));
    if (textIn(body, "version") !== versionOf(record) && body.evenIfNewer !== true) {
      throw new HttpError(409, "The record has been changed since you began. Nothing was saved.");
    }
    const { value } = yield* step(() => readValue(batch.bottle, record));
    const snapshot = snapshotOf(applyEdit(value, Object(body.edit) as Edit), batch.bottle, record);
    if (store.keyPath !== null && encodeKey(evaluate(keyedPartOf(snapshot), store.keyPath)) !== record.key) {
      const reason = `The record's key is at ${quote(`${store.keyPath}`)}, and with another it would be another record`;
      throw new HttpError(422, `This would change the key. ${reason}.`);
    }
    const write = { store, indexes: store.indexes, snapshot, key: record.key, entries: undefined, overwrite: true };
    yield* asJob(storeValue(batch, write));
  });
};

export const deleteRecord: Action = (shown, body) => {
  const place = placeIn(body);
  return transact(shown, place, function* (open) {
    const { key } = yield* step(() => recordAt(open, place));
    yield* deleteValues(open.batch, open.store, open.store.indexes, { ...keysUnder(key), only: key });
  });
};

export const clearRecords: Action = (shown, body) =>
  transact(shown, placeIn(body), ({ batch, store }) => step(() => clearStore(batch, store, store.indexes)));
