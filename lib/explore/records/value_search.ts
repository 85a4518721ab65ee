// Searching the values of an object store for some text.
//
// The page asks for one stretch of the search after another, so it is cancelled by not asking. A stretch is a few short
// reads that take no lock, and so no writer waits for it.
import { BATCH_MS, monotonicNow, nextTurn } from "../../base/mod.ts";
import { count, scan } from "../../databases/mod.ts";
import { ALL_KEYS, spanAfter } from "../../records/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Download } from "../endpoints.ts";
import { nameIn } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { SearchProgress } from "./answers.ts";
import { isObject, isPlain } from "./parts.ts";
import { type OpenStore, storeAt } from "./places.ts";
import { Recent } from "./recent.ts";
import { readValue, StandIn } from "./stored_value.ts";

const STEPS_AT_ONCE = 10;
const PAGE_RECORDS = 128;

/** What an object has inside that can be read as text. Bytes cannot. */
function contentsOf(object: object): Iterable<unknown> {
  if (isPlain(object)) return [Object.keys(object), Object.values(object)].flat();
  if (Array.isArray(object)) return Object.values(object);
  if (object instanceof Map) return [...object].flat();
  if (object instanceof Set) return object;
  if (object instanceof Date) return [object.toJSON()];
  if (object instanceof Error) return [object.name, object.message, object.cause ?? ""];
  if (object instanceof StandIn) return Object.values({ ...object.description, data: "" });
  return object instanceof ArrayBuffer || ArrayBuffer.isView(object) ? [] : [`${object}`];
}

function hasText(value: unknown, lowerCase: string): boolean {
  const matches = (part: unknown) => `${part}`.toLowerCase().includes(lowerCase);
  if (!isObject(value)) return matches(value);
  // A Set's iterator also visits what is added meanwhile, and visits a shared part once.
  const objects = new Set([value]);
  for (const object of objects) {
    for (const part of contentsOf(object)) {
      if (isObject(part)) objects.add(part);
      else if (matches(part)) return true;
    }
  }
  return false;
}

class ValueSearch {
  /** The keys of the records that have been found, in order. */
  readonly keys: string[] = [];
  readonly progress: SearchProgress = { searched: 0, total: 0, isDone: false };
  readonly #text: string;
  #rest = ALL_KEYS;

  constructor(text: string) {
    this.#text = text.toLowerCase();
  }

  step({ batch, store }: OpenStore): void {
    const { progress } = this;
    const end = monotonicNow() + BATCH_MS;
    progress.total ||= count(batch, { store }, ALL_KEYS);
    while (!progress.isDone) {
      const page = scan(batch, { store }, this.#rest, false, PAGE_RECORDS);
      for (const { key, record } of page) {
        if (hasText(readValue(batch.bottle, record!).value, this.#text)) this.keys.push(key);
        this.#rest = spanAfter(ALL_KEYS, key, false);
        progress.total = Math.max(progress.total, ++progress.searched);
        if (monotonicNow() > end) return;
      }
      progress.isDone = page.length < PAGE_RECORDS;
    }
  }
}

const searches = new Recent<ValueSearch>(4);

/** The keys that a search has found so far. Those of records that have gone may be taken out. */
export function keysFound(shown: ShownStore, id: string): string[] {
  return searches.get(shown, id)?.keys ?? [];
}

/** Goes on with the search that the page calls `id`, or begins it. */
export const searchValues: Download = async (shown, query, signal) => {
  const { share } = shown;
  const id = query.get("id");
  if (!id) throw new HttpError(400, "id must name the search");
  const search = searches.get(shown, id) ?? searches.set(shown, id, new ValueSearch(nameIn(query, "text")));
  for (let i = 0; i < STEPS_AT_ONCE && !search.progress.isDone && !signal.aborted; i++) {
    await share.call(() => share.fs.together("read", () => search.step(storeAt(shown, query))));
    await nextTurn();
  }
  return Response.json(search.progress);
};
