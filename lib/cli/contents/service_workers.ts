// The `service-workers` command.
import { type Bucket, isSameKey, Shelf } from "../../buckets/mod.ts";
import { readRegistrations, type StoredWorker } from "../../records/mod.ts";
import { PARTITION } from "../address.ts";
import type { Command } from "../command.ts";
import { toJson } from "../output.ts";
import { withStore } from "../store_file.ts";
import { bucketsAt, homeOf, homeText, printListing } from "./listings.ts";

function describeWorker(worker: StoredWorker | undefined) {
  return worker
    ? { scriptUrl: worker.scriptUrl, type: worker.type, scripts: worker.scripts.map(([url]) => url) }
    : null;
}

function* registrationsIn(buckets: Bucket[]) {
  let ofOrigin: ReturnType<typeof readRegistrations>["wanted"] = [];
  for (const [i, bucket] of buckets.entries()) {
    const isNextOrigin = i === 0 || !isSameKey(bucket.key, buckets[i - 1].key);
    if (isNextOrigin) ofOrigin = readRegistrations(new Shelf(bucket.volume, bucket.key), () => true).wanted;
    for (const { scope, updateViaCache, settings, active, waiting, bucket: home } of ofOrigin) {
      if (home !== bucket.name) continue;
      yield {
        bucket,
        scope,
        updateViaCache,
        settings,
        active: describeWorker(active),
        waiting: describeWorker(waiting),
      };
    }
  }
}

export const serviceWorkersCommand: Command = {
  name: "service-workers",
  operands: "STORE [URL]",
  summary: "List service worker registrations",
  options: PARTITION,
  examples: ["service-workers app.db https://example.com"],
  run: ([store, url], flags) =>
    withStore(store, "read", (volume) =>
      printListing(registrationsIn(bucketsAt(volume, url, flags)), flags, {
        json: ({ bucket, ...registration }) => toJson({ ...homeOf(bucket), ...registration }),
        text: ({ bucket, scope, active, waiting }) => [
          `scope ${scope} of ${homeText(bucket)}`,
          ...Object.entries({ active, waiting }).flatMap(([state, worker]) =>
            worker ? `  ${state}: ${worker.scriptUrl} (${worker.type})` : []
          ),
        ],
      })),
};
