// `getAll()`, `getAllKeys()` and `getAllRecords()`: https://w3c.github.io/IndexedDB/#retrieve-multiple-items

import { type Job, step } from "../../../base/mod.ts";
import {
  type DatabaseBatch,
  decodeKey,
  type Direction,
  DIRECTIONS,
  type Found,
  looksLikeKey,
  recordBehind,
  Walker,
} from "../../../databases/mod.ts";
import { defineOwn } from "../../../values/mod.ts";
import { defineInterface, Internals, toDictionary, toEnum, toSize } from "../../../web/mod.ts";
import { isKeyRange, toQuery } from "../key_range.ts";
import type { Reader } from "./reader.ts";

/** A long result is gathered in steps of this many, between which the event loop can run. */
const STEP_ITEMS = 4096;

type Wanted = "values" | "keys" | "records";

interface Options {
  query?: unknown;
  count?: number;
  direction?: Direction;
}

const records = new Internals<{ found: Found; value: unknown }>("an IDBRecord");

/** One result of `getAllRecords()`. */
export class IDBRecord {
  readonly #key: unknown;
  readonly #primaryKey: unknown;
  readonly #value: unknown;

  private constructor() {
    const { found, value } = records.claim();
    this.#key = decodeKey(found.key);
    this.#primaryKey = decodeKey(found.primaryKey);
    this.#value = value;
  }

  get key(): unknown {
    return this.#key;
  }

  get primaryKey(): unknown {
    return this.#primaryKey;
  }

  get value(): unknown {
    return this.#value;
  }
}

defineInterface(IDBRecord, "IDBRecord");

/** An `[EnforceRange] unsigned long`. */
export function toCount(value: unknown): number {
  const count = toSize(value, "The count");
  if (count >= 2 ** 32) throw new TypeError("The count must be below 2^32");
  return count;
}

function* gather(batch: DatabaseBatch, source: Reader, walker: Walker, wanted: Wanted, limit: number): Job<unknown[]> {
  const items: unknown[] = [];
  while (items.length < limit) {
    const found = walker.next();
    if (!found) break;
    const work = wanted === "keys"
      ? { result: decodeKey(found.primaryKey) }
      : source.connection.values.read(recordBehind(batch, source, found));
    const value = "result" in work ? work.result : yield* work;
    defineOwn(items, items.length, wanted === "records" ? records.create(IDBRecord, { found, value }) : value);
    if (items.length % STEP_ITEMS === 0) yield* step(() => {});
  }
  return items;
}

function toOptions(value: unknown): Required<Options> {
  const { count, direction, query } = toDictionary(value as Options, "The options");
  return { count: toCount(count ?? 0), direction: toEnum(direction, DIRECTIONS, "direction"), query };
}

/** The first argument is a query or the options, except for `getAllRecords()`, which takes only the latter. */
export function getAll(reader: Reader, wanted: Wanted, first: unknown, count?: unknown): object {
  const givenCount = count === undefined ? 0 : toCount(count);
  const early = wanted === "records" ? toOptions(first) : undefined;
  reader.assertReadable();
  const isQuery = first === null || isKeyRange(first) || looksLikeKey(first);
  const options = early ??
    (isQuery ? { query: first, count: givenCount, direction: "next" as const } : toOptions(first));
  const range = toQuery(options.query, "optional");
  const limit = options.count || Infinity;
  return reader.runner.request(reader.target, (batch) => {
    const walker = new Walker(batch, reader, range, options.direction, wanted !== "keys", limit);
    return gather(batch, reader, walker, wanted, limit);
  });
}
