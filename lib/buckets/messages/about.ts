// Whose a message in the journal is.
import type { BucketRecord, Message } from "../../store/mod.ts";
import { keyText } from "../storage_key.ts";
import type { ReadTransaction } from "../transaction.ts";

/** The fields of a message about a bucket: it goes with that bucket, and takes from its origin's share. */
export function about(tx: ReadTransaction, bucket: BucketRecord): Pick<Message, "owner" | "bucket"> {
  return { owner: keyText(tx.catalog.originById(bucket.origin)!), bucket: bucket.id };
}
