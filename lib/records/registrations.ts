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
import { findRecord, layersWithSources, recordsIn } from "./layered.ts";
import { SERVICE_WORKERS } from "./record_kind.ts";
import { storeRecords } from "./room.ts";
import { newRecord, ROOT_SLOT, tombstone } from "./slots.ts";

/** A registration's workers are apart from it, since their scripts are long and seldom needed. */
export const WORKERS_SLOT = 1;

/** One version of a service worker. */
export interface StoredWorker {
  readonly scriptUrl: string;
  readonly type: "classic" | "module";
  /** The text of its script and of each that it has imported, by URL. */
  readonly scripts: [url: string, text: string][];
  /** The project's file that its script is, as a `file:` URL. */
  readonly file?: string;
  /** Its modules from the project: where each import has led, and the code that was there. */
  readonly answers?: [question: string, answer: unknown][];
  /** A digest of each of those modules' sources. */
  readonly digests?: [url: string, digest: string][];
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

/** What a reader finds of an origin's registrations. */
export interface FoundRegistrations {
  /** Those of all of them. */
  readonly editions: ReadonlySet<string>;
  /** The ones that it has asked for, each with the name of its bucket. */
  readonly wanted: (StoredRegistration & { bucket: string })[];
}

/** Reads the scripts only of the editions that are wanted. */
export function readRegistrations(shelf: Shelf, isWanted: (edition: string) => boolean): FoundRegistrations {
  return shelf.volume.read((tx) => {
    const editions = new Set<string>();
    const wanted: FoundRegistrations["wanted"] = [];
    for (const { bucket, bottle } of bottlesOf(tx, shelf)) {
      for (const { key, value } of recordsIn(tx, bottle.root, ROOT_SLOT)) {
        const registration = JSON.parse(value as string);
        editions.add(registration.edition);
        if (!isWanted(registration.edition)) continue;
        const workers = findRecord(tx, layersWithSources(tx, bottle.root, WORKERS_SLOT), key)!;
        wanted.push({ ...registration, ...JSON.parse(workers.value as string), bucket });
      }
    }
    return { editions, wanted };
  });
}

function remove(tx: WriteTransaction, shelf: Shelf, scope: string): void {
  const key = escapeText(scope);
  for (const { bottle } of bottlesOf(tx, shelf)) {
    if (!tx.records.get(bottle.root, key)) continue;
    for (const slot of [ROOT_SLOT, WORKERS_SLOT]) storeRecords(tx, bottle, slot, [tombstone(key)], scope);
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
  const { waiting, active, ...rest } = registration;
  const { scope } = registration;
  const recordOf = (value: object) => newRecord(escapeText(scope), JSON.stringify(value));
  shelf.volume.write((tx) => {
    remove(tx, shelf, scope);
    const bottle = ensureBottle(tx, bucket.forWriting(tx), SERVICE_WORKERS);
    storeRecords(tx, bottle, ROOT_SLOT, [recordOf(rest)], scope);
    storeRecords(tx, bottle, WORKERS_SLOT, [recordOf({ waiting, active })], scope);
  });
  shelf.volume.settle();
}
