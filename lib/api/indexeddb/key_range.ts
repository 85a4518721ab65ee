// https://w3c.github.io/IndexedDB/#keyrange

import { dataError, decodeKey, onlyKey, type Query, toKey } from "../../databases/mod.ts";
import { ABOVE, ALL_KEYS, isInSpan } from "../../records/mod.ts";
import type { KeySpan } from "../../store/mod.ts";
import { defineInterface, Internals, requireArguments } from "../../web/mod.ts";

interface Bounds {
  readonly lower: string | undefined;
  readonly upper: string | undefined;
  readonly lowerOpen: boolean;
  readonly upperOpen: boolean;
}

const ranges = new Internals<Bounds>("an IDBKeyRange");

function spanOf({ lower, upper, lowerOpen, upperOpen }: Bounds): KeySpan {
  return {
    from: lower === undefined ? ALL_KEYS.from : lowerOpen ? lower + ABOVE : lower,
    to: upper === undefined ? ALL_KEYS.to : upperOpen ? upper : upper + ABOVE,
  };
}

/** The keys between two bounds. */
export class IDBKeyRange {
  private constructor() {
    ranges.attach(this);
  }

  static only(value: unknown): IDBKeyRange {
    requireArguments("only", arguments.length, 1);
    const key = toKey(value);
    return ranges.create(IDBKeyRange, { lower: key, upper: key, lowerOpen: false, upperOpen: false });
  }

  static lowerBound(lower: unknown, open = false): IDBKeyRange {
    requireArguments("lowerBound", arguments.length, 1);
    return ranges.create(IDBKeyRange, { lower: toKey(lower), upper: undefined, lowerOpen: !!open, upperOpen: true });
  }

  static upperBound(upper: unknown, open = false): IDBKeyRange {
    requireArguments("upperBound", arguments.length, 1);
    return ranges.create(IDBKeyRange, { lower: undefined, upper: toKey(upper), lowerOpen: true, upperOpen: !!open });
  }

  static bound(lower: unknown, upper: unknown, lowerOpen = false, upperOpen = false): IDBKeyRange {
    requireArguments("bound", arguments.length, 2);
    const bounds = { lower: toKey(lower), upper: toKey(upper), lowerOpen: !!lowerOpen, upperOpen: !!upperOpen };
    if (bounds.lower > bounds.upper) throw dataError("The lower bound is above the upper one");
    if (bounds.lower === bounds.upper && (lowerOpen || upperOpen)) throw dataError("Equal bounds cannot be open");
    return ranges.create(IDBKeyRange, bounds);
  }

  get lower(): unknown {
    const { lower } = ranges.of(this);
    return lower && decodeKey(lower);
  }

  get upper(): unknown {
    const { upper } = ranges.of(this);
    return upper && decodeKey(upper);
  }

  get lowerOpen(): boolean {
    return ranges.of(this).lowerOpen;
  }

  get upperOpen(): boolean {
    return ranges.of(this).upperOpen;
  }

  includes(key: unknown): boolean {
    const span = spanOf(ranges.of(this));
    return isInSpan(toKey(key), span);
  }
}

defineInterface(IDBKeyRange, "IDBKeyRange", { methods: { includes: 1 } });

for (const name of ["only", "lowerBound", "upperBound", "bound"]) {
  Object.defineProperty(IDBKeyRange, name, { enumerable: true });
}

export function isKeyRange(value: unknown): boolean {
  return ranges.has(value);
}

/** @throws {DOMException} DataError unless the query is a key or a range, or is left out where that is allowed. */
export function toQuery(query: unknown, need: "required" | "optional"): Query {
  if (ranges.has(query)) return spanOf(ranges.of(query));
  if ((query === undefined || query === null) && need === "optional") return ALL_KEYS;
  return onlyKey(toKey(query));
}
