// Writes keys and values for a storage state. Containers get Playwright's first spelling, which every version loads.
import { Buffer } from "node:buffer";
import { Fault } from "../../base/mod.ts";
import { isDense, tagOf, toBytes } from "../../values/mod.ts";
import { Host } from "../records/packed_value.ts";
import { MAX_STATE_BYTES, SPECIALS, VIEWS } from "./state_format.ts";

/** Told of each part of a value that a state cannot keep. */
type OnLoss = (what: string) => void;

/** A state has no holes, so each is written as undefined. */
const HOLE_BYTES = '{"v":"undefined"},'.length;

/** Whether JSON keeps a value as it is. One that has an object twice would get two. */
function isPlain(value: unknown, seen: Set<unknown>): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== "object" || value === null) return ["string", "boolean", "object"].includes(typeof value);
  if (seen.has(value) || value instanceof Host || Object.hasOwn(value, "__proto__")) return false;
  seen.add(value);
  const isContainer = Array.isArray(value) ? isDense(value) : tagOf(value) === "Object";
  return isContainer && Object.values(value).every((item) => isPlain(item, seen));
}

function base64Of(bytes: object): string {
  return Buffer.from(toBytes(bytes)!).toString("base64");
}

class Encoder {
  readonly #onLoss: OnLoss;
  readonly #ids = new Map<object, number>();
  readonly #leaves = new Set<object>();
  #holes = 0;

  constructor(onLoss: OnLoss) {
    this.#onLoss = onLoss;
  }

  encode(value: unknown): unknown {
    for (const [name, special] of SPECIALS) if (Object.is(special, value)) return { v: name };
    if (typeof value === "bigint") return { bi: `${value}` };
    if (typeof value !== "object" || value === null) return value;
    return this.#leaf(value) ?? this.#container(value);
  }

  #leaf(value: object): object | undefined {
    const encoded = this.#spell(value);
    if (!encoded) return undefined;
    const identity = ArrayBuffer.isView(value) ? value.buffer : value;
    if (this.#leaves.has(identity)) this.#onLoss("the sharing of dates, patterns, errors and buffers");
    this.#leaves.add(identity);
    return encoded;
  }

  #spell(value: object): object | undefined {
    // Playwright's own spelling of an invalid Date is null, which it loads as 1970.
    if (value instanceof Date) return { d: value.toJSON() ?? "Invalid Date" };
    if (value instanceof RegExp) return { r: { p: value.source, f: value.flags } };
    if (value instanceof Error) {
      if ("cause" in value) this.#onLoss("the causes of errors");
      if (value.constructor !== Error) this.#onLoss("the classes of errors");
      return { e: { n: value.name, m: value.message, s: value.stack } };
    }
    if (value instanceof ArrayBuffer) {
      if (value.resizable) this.#onLoss("the room of resizable buffers");
      return { ab: { b: base64Of(value) } };
    }
    for (const [k, View] of Object.entries(VIEWS)) {
      if (!(value instanceof View)) continue;
      if (value.byteLength < value.buffer.byteLength) this.#onLoss("the bytes around typed arrays");
      return { ta: { b: base64Of(value), k } };
    }
  }

  /** An array with one item can have billions of holes, which must be refused before they are filled. */
  #countHoles(array: unknown[]): void {
    this.#onLoss("the holes and named properties of arrays");
    this.#holes += Math.max(0, array.length - Object.keys(array).length);
    if (this.#holes * HOLE_BYTES <= MAX_STATE_BYTES) return;
    throw new Fault("bad-input", `its arrays have ${this.#holes} holes, and a storage state would spell out each`);
  }

  #container(value: object): object {
    if (this.#ids.has(value)) return { ref: this.#ids.get(value) };
    const id = this.#ids.size + 1;
    this.#ids.set(value, id);
    if (value instanceof Map) {
      return { m: Array.from(value, ([k, v]) => ({ k: this.encode(k), v: this.encode(v) })), id };
    }
    if (value instanceof Set) return { s: Array.from(value, (item) => this.encode(item)), id };
    if (Array.isArray(value)) {
      if (!isDense(value)) this.#countHoles(value);
      return { a: Array.from(value, (item) => this.encode(item)), id };
    }
    const type = value instanceof Host ? value.description.is : tagOf(value);
    if (type !== "Object") {
      throw new Fault("bad-input", `it has a ${type} in it, for which a storage state has no form`);
    }
    if (Object.hasOwn(value, "__proto__")) this.#onLoss('properties named "__proto__"');
    return { o: Object.entries(value).map(([k, v]) => ({ k, v: this.encode(v) })), id };
  }
}

/**
 * The field for a record's key or value, under its plain name or its encoded one.
 *
 * @throws {Fault} If it has an object of a type that a state has no form for.
 */
export function toField(name: "key" | "value", value: unknown, onLoss: OnLoss): Record<string, unknown> {
  // Early versions take a plain null for a missing field.
  if (value !== null && isPlain(value, new Set())) return { [name]: value };
  return { [`${name}Encoded`]: new Encoder(onLoss).encode(value) };
}
