// Reads the list of buckets in a Chromium profile.
import { runtime } from "../base/mod.ts";

/** A row of the `buckets` table in a Chromium profile's QuotaManager database. */
export interface ChromiumBucket {
  /** The name of its folder under WebStorage. */
  id: number;
  storageKey: string;
  name: string;
  /** Milliseconds since 1970. */
  expires: number | null;
  quota: number | null;
  persisted: number;
  strict: number;
}

/** Chromium counts microseconds from 1601. */
export const CHROMIUM_EPOCH_MS = 11_644_473_600_000;

/** Reads the buckets from a copy of the database. It is opened for writing, so that SQLite can recover its journal. */
export function readChromiumBuckets(copy: string): ChromiumBucket[] {
  const connection = runtime.connect(copy);
  try {
    connection.exec("PRAGMA trusted_schema = OFF");
    return connection.prepare(
      `SELECT id, CAST(storage_key AS TEXT) AS storageKey, CAST(name AS TEXT) AS name,
         CASE WHEN expiration > 0 THEN min(expiration / 1000 - ${CHROMIUM_EPOCH_MS}, 8640000000000000) END AS expires,
         CASE WHEN quota > 0 THEN min(quota, ${Number.MAX_SAFE_INTEGER}) END AS quota,
         persistent IS 1 AS persisted, durability IS 1 AS strict
       FROM buckets ORDER BY id`,
    ).all() as ChromiumBucket[];
  } finally {
    connection.close();
  }
}
