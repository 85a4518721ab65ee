// Reads the keys and values of a storage state: plain JSON where that was enough, and otherwise tagged.
//
// Playwright has spelled containers in two ways. At first an object was `{ o: [{ k, v }], id }`, and now it is
// `["o", key, value]`, numbered in the order of appearance. Both are read, also within one value.
import { Buffer } from "node:buffer";
import { defineOwn } from "../../values/mod.ts";
import { SPECIALS, VIEWS } from "./state_format.ts";

/** A value in a form that no known version of Playwright writes. */
export class UnknownEncoding extends TypeError {
  constructor() {
    super("its encoding is unknown");
  }
}

interface Tagged {
  id?: number;
  ref?: number;
  v?: string;
  bi?: string;
  d?: string | null;
  r?: { p: string; f: string };
  e?: { n: string; m: string; s: string };
  ab?: { b: string };
  ta?: { b: string; k: keyof typeof VIEWS };
  a?: unknown[];
  s?: unknown[];
  o?: { k: unknown; v: unknown }[];
  m?: { k: unknown; v: unknown }[];
}

function bufferOf(base64: string): ArrayBuffer {
  return new Uint8Array(Buffer.from(base64, "base64")).buffer;
}

class Decoder {
  /** The containers so far, by the numbers that references use. */
  readonly #containers = new Map<number, object>();

  decode(data: unknown): unknown {
    if (typeof data !== "object" || data === null) return data;
    if (Array.isArray(data)) return this.#container(data[0], data.slice(1));
    const { id, a, s, o, m } = data as Tagged;
    if (a) return this.#container("a", a, id);
    if (s) return this.#container("s", s, id);
    const pairs = o ?? m;
    if (pairs) return this.#container(o ? "o" : "m", pairs.flatMap(({ k, v }) => [k, v]), id);
    return this.#leaf(data);
  }

  /** The items of an object or a Map are keys and values by turns. */
  #container(tag: unknown, items: unknown[], id = this.#containers.size + 1): object {
    const keep = <T extends object>(container: T) => {
      this.#containers.set(id, container);
      return container;
    };
    if (tag === "a") {
      const array = keep<unknown[]>([]);
      for (const item of items) array.push(this.decode(item));
      return array;
    }
    if (tag === "s") {
      const set = keep(new Set());
      for (const item of items) set.add(this.decode(item));
      return set;
    }
    if (tag === "m") {
      const map = keep(new Map());
      for (let i = 0; i < items.length; i += 2) map.set(this.decode(items[i]), this.decode(items[i + 1]));
      return map;
    }
    if (tag !== "o") throw new UnknownEncoding();
    const object = keep({});
    for (let i = 0; i < items.length; i += 2) defineOwn(object, `${items[i]}`, this.decode(items[i + 1]));
    return object;
  }

  #leaf({ ref, v, bi, d, r, e, ab, ta }: Tagged): unknown {
    if (ref !== undefined) {
      if (!this.#containers.has(ref)) throw new TypeError("a value refers to an object that it does not have");
      return this.#containers.get(ref);
    }
    if (SPECIALS.has(v)) return SPECIALS.get(v);
    if (bi !== undefined) return BigInt(bi);
    if (d !== undefined) return new Date(d ?? NaN);
    if (r) return new RegExp(r.p, r.f);
    if (e) return Object.assign(new Error(e.m), { name: e.n, stack: e.s });
    if (ab) return bufferOf(ab.b);
    if (ta && Object.hasOwn(VIEWS, ta.k)) return new VIEWS[ta.k](bufferOf(ta.b));
    throw new UnknownEncoding();
  }
}

/** A record's key or value, from the field of its plain name or of its encoded one. */
export function fromField(name: "key" | "value", record: Record<string, unknown>): unknown {
  const encoded = record[`${name}Encoded`];
  return encoded === undefined ? record[name] : new Decoder().decode(encoded);
}
