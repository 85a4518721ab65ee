// Values as Playwright's storage state has them: plain JSON where that is enough, and otherwise tagged.
import { Buffer } from "node:buffer";
import { Fault } from "../../base/mod.ts";
import { defineOwn } from "../../values/mod.ts";
import { tagOf, toBytes } from "../../web/mod.ts";

const VIEWS = {
  i8: Int8Array,
  ui8: Uint8Array,
  ui8c: Uint8ClampedArray,
  i16: Int16Array,
  ui16: Uint16Array,
  i32: Int32Array,
  ui32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
  bi64: BigInt64Array,
  bui64: BigUint64Array,
};

const SPECIALS = new Map<string, unknown>([
  ["undefined", undefined],
  ["null", null],
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
]);

/** Whether JSON keeps a value as it is. One that has an object twice would get two. */
function isPlain(value: unknown, seen: Set<unknown>): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== "object" || value === null) return ["string", "boolean", "object"].includes(typeof value);
  if (seen.has(value) || !["Object", "Array"].includes(tagOf(value))) return false;
  seen.add(value);
  return (Array.isArray(value) ? [...value] : Object.values(value)).every((item) => isPlain(item, seen));
}

function encode(value: unknown, ids: Map<unknown, number>): unknown {
  const special = [...SPECIALS].find(([, known]) => Object.is(known, value));
  if (special) return { v: special[0] };
  if (typeof value === "bigint") return { bi: `${value}` };
  if (typeof value !== "object") return value;
  const view = Object.entries(VIEWS).find(([, View]) => value instanceof View);
  const base64 = () => Buffer.from(toBytes(value)!).toString("base64");
  if (view) return { ta: { b: base64(), k: view[0] } };
  if (value instanceof ArrayBuffer) return { ab: { b: base64() } };
  if (value instanceof Date) return { d: value.toJSON() };
  if (value instanceof RegExp) return { r: { p: value.source, f: value.flags } };
  if (value instanceof Error) return { e: { n: value.name, m: value.message, s: value.stack } };
  if (ids.has(value)) return { ref: ids.get(value) };
  const id = ids.size + 1;
  ids.set(value, id);
  const all = (items: unknown[]) => items.map((item) => encode(item, ids));
  if (value instanceof Map) return ["m", ...all([...value].flat())];
  if (value instanceof Set) return ["s", ...all([...value])];
  if (Array.isArray(value)) return { a: all([...value]), id };
  if (tagOf(value) !== "Object") throw new Fault("bad-input", `a storage state has no form for a ${tagOf(value)}`);
  return { o: Object.entries(value!).map(([k, field]) => ({ k, v: encode(field, ids) })), id };
}

/** The field for a record's key or value, under its plain name or its encoded one. */
export function toField(name: "key" | "value", value: unknown): Record<string, unknown> {
  return isPlain(value, new Set()) ? { [name]: value } : { [`${name}Encoded`]: encode(value, new Map()) };
}

// deno-lint-ignore no-explicit-any
function decode(data: any, objects: unknown[]): unknown {
  if (typeof data !== "object") return data;
  const keep = <T>(value: T) => {
    objects.push(value);
    return value;
  };
  const bufferOf = (base64: string) => new Uint8Array(Buffer.from(base64, "base64")).buffer;
  if (data[0] === "m") {
    const map = keep(new Map());
    for (let i = 1; i < data.length; i += 2) map.set(decode(data[i], objects), decode(data[i + 1], objects));
    return map;
  }
  if (data[0] === "s") {
    return data.slice(1).reduce((set: Set<unknown>, item: unknown) => set.add(decode(item, objects)), keep(new Set()));
  }
  if ("a" in data || "o" in data) {
    const container = keep(data.a ? [] : {});
    const fields: { k: PropertyKey; v: unknown }[] = data.o ?? data.a.map((v: unknown, k: number) => ({ k, v }));
    for (const { k, v } of fields) defineOwn(container, k, decode(v, objects));
    return container;
  }
  if ("ref" in data) return objects[data.ref - 1];
  if (SPECIALS.has(data.v)) return SPECIALS.get(data.v);
  if ("bi" in data) return BigInt(data.bi);
  if ("d" in data) return new Date(data.d ?? NaN);
  if ("r" in data) return new RegExp(data.r.p, data.r.f);
  if ("e" in data) return Object.assign(new Error(data.e.m), { name: data.e.n, stack: data.e.s });
  if ("ab" in data) return bufferOf(data.ab.b);
  if (Object.hasOwn(VIEWS, data.ta?.k)) return new VIEWS[data.ta.k as "i8"](bufferOf(data.ta.b));
  throw new TypeError("a value has an unknown encoding");
}

/** The reverse of `toField`. */
export function fromField(name: "key" | "value", record: Record<string, unknown>): unknown {
  return `${name}Encoded` in record ? decode(record[`${name}Encoded`], []) : record[name];
}
