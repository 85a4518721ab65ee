// Service worker registrations: a record for each scope, in whichever of the origin's buckets it was put.

import {
  type Bucket,
  DEFAULT_BUCKET,
  ensureBottle,
  findBottle,
  isNamedBucket,
  type ReadTransaction,
  type Shelf,
  type WriteTransaction,
} from "../buckets/mod.ts";
import type { BottleRecord } from "../store/mod.ts";
import { escapeText } from "./key_text.ts";
import { recordsIn } from "./layered.ts";
import { SERVICE_WORKERS } from "./record_kind.ts";
import { storeRecords } from "./room.ts";
import { newRecord, ROOT_SLOT, tombstone } from "./slots.ts";

/** One version of a service worker. */
export interface StoredWorker {
  readonly scriptUrl: string;
  readonly type: "classic" | "module";
  /** The text of its script and of each that it has imported, by URL. */
  readonly scripts: [url: string, text: string][];
}

/** What a registration's managers keep. */
export interface RegistrationSettings {
  preload: { enabled: boolean; headerValue: string };
  sync: string[];
  periodicSync: string[];
  /** The endpoint of its push subscription. */
  push: string | null;
}

/** A registration that has an installed worker. */
export interface StoredRegistration {
  readonly scope: string;
  /** Another one each time that it is stored. */
  readonly edition: string;
  readonly updateViaCache: string;
  readonly settings: RegistrationSettings;
  readonly waiting: StoredWorker | undefined;
  readonly active: StoredWorker | undefined;
}

function bottlesOf(tx: ReadTransaction, shelf: Shelf): { bucket: string; bottle: BottleRecord }[] {
  const names = shelf.roots().filter((name) => name === DEFAULT_BUCKET || isNamedBucket(name));
  return names.flatMap((name) => {
    const record = shelf.bucket(name).find(tx);
    const bottle = record && findBottle(tx, record, SERVICE_WORKERS);
    return bottle ? [{ bucket: name, bottle }] : [];
  });
}

/** All of an origin's registrations, each with the name of its bucket. */
export function readRegistrations(shelf: Shelf): (StoredRegistration & { bucket: string })[] {
  return shelf.volume.read((tx) =>
    bottlesOf(tx, shelf).flatMap(({ bucket, bottle }) =>
      Array.from(recordsIn(tx, bottle.root, ROOT_SLOT), ({ value }) => ({ ...JSON.parse(value as string), bucket }))
    )
  );
}

function remove(tx: WriteTransaction, shelf: Shelf, scope: string): void {
  const key = escapeText(scope);
  for (const { bottle } of bottlesOf(tx, shelf)) {
    if (tx.records.get(bottle.root, key)) storeRecords(tx, bottle, ROOT_SLOT, [tombstone(key)], scope);
  }
}

export function deleteRegistration(shelf: Shelf, scope: string): void {
  shelf.volume.write((tx) => remove(tx, shelf, scope));
  shelf.volume.settle();
}

/**
 * Stores a registration in one bucket, and takes its scope from any other.
 *
 * @throws {Fault} If it does not fit the quota, or the bucket has gone.
 */
export function saveRegistration(shelf: Shelf, bucket: Bucket, registration: StoredRegistration): void {
  const { scope } = registration;
  const record = newRecord(escapeText(scope), JSON.stringify(registration));
  shelf.volume.write((tx) => {
    remove(tx, shelf, scope);
    storeRecords(tx, ensureBottle(tx, bucket.forWriting(tx), SERVICE_WORKERS), ROOT_SLOT, [record], scope);
  });
  shelf.volume.settle();
}
