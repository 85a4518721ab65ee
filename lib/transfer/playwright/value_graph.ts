// A stored value as JSON that a page can make the value from again, with nothing lost.
//
// It is a flat list of objects that refer to each other by position, so depth costs no stack on either side.
import { Buffer } from "node:buffer";
import { tagOf } from "../../values/mod.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import type { Chunks } from "../item.ts";
import { Host } from "../records/packed_value.ts";

/** A primitive that JSON has, as itself. Anything else is tagged, and an object is `["ref", position]`. */
type Term = string | number | boolean | null | ["undefined"] | ["number" | "bigint", string] | ["ref", number];

/** An object. `is` names its class, and `items` has its contents: for all but a Set, keys and values by turns. */
interface GraphNode {
  is: string;
  items?: Term[];
  [detail: string]: unknown;
}

export interface ValueGraph {
  root: Term;
  nodes: GraphNode[];
}

/** A buffer up to this size is spelled out in its node. */
const MAX_INLINE_BYTES = 64 * 1024;

function* piecesOf(buffer: ArrayBuffer): Generator<Uint8Array, void> {
  for (let at = 0; at < buffer.byteLength; at += CHUNK_BYTES) {
    yield new Uint8Array(buffer, at, Math.min(CHUNK_BYTES, buffer.byteLength - at));
  }
}

class GraphWriter {
  readonly bodies: (() => Chunks)[] = [];
  readonly #positions = new Map<object, number>();

  write(value: unknown): ValueGraph {
    const root = this.#term(value);
    const nodes: GraphNode[] = [];
    // The loop also meets the objects that it finds on its way.
    for (const object of this.#positions.keys()) nodes.push(this.#node(object));
    return { root, nodes };
  }

  #term(value: unknown): Term {
    if (value === undefined) return ["undefined"];
    if (typeof value === "bigint") return ["bigint", `${value}`];
    if (Object.is(value, -0)) return ["number", "-0"];
    if (typeof value === "number" && !Number.isFinite(value)) return ["number", `${value}`];
    if (typeof value !== "object" || value === null) return value as Term;
    if (!this.#positions.has(value)) this.#positions.set(value, this.#positions.size);
    return ["ref", this.#positions.get(value)!];
  }

  #terms(values: unknown[]): Term[] {
    return values.map((value) => this.#term(value));
  }

  #node(value: object): GraphNode {
    if (value instanceof Host) return this.#host(value);
    const is = tagOf(value);
    if (ArrayBuffer.isView(value)) {
      const length = "length" in value ? value.length : value.byteLength;
      return { is: "view", name: is, buffer: this.#term(value.buffer), offset: value.byteOffset, length };
    }
    if (value instanceof ArrayBuffer) return this.#buffer(value);
    if (value instanceof Date) return { is, time: this.#term(value.getTime()) };
    if (value instanceof RegExp) return { is, source: value.source, flags: value.flags };
    if (value instanceof Map) return { is, items: this.#terms([...value].flat()) };
    if (value instanceof Set) return { is, items: this.#terms([...value]) };
    if (value instanceof DOMException) return { is: "DOMException", name: value.name, message: value.message };
    if (value instanceof Error) return this.#error(value);
    if (is !== "Object" && is !== "Array") return { is: "boxed", primitive: this.#term(value.valueOf()) };
    const items = this.#terms(Object.entries(value).flat());
    return Array.isArray(value) ? { is, length: value.length, items } : { is, items };
  }

  #error(error: Error): GraphNode {
    const message = Object.hasOwn(error, "message") ? error.message : undefined;
    const items = "cause" in error ? ["cause", this.#term(error.cause)] : [];
    return { is: "Error", name: error.name, message, stack: error.stack, items };
  }

  #buffer(buffer: ArrayBuffer): GraphNode {
    const node = { is: "ArrayBuffer", maxByteLength: buffer.resizable ? buffer.maxByteLength : undefined };
    if (buffer.byteLength <= MAX_INLINE_BYTES) return { ...node, base64: Buffer.from(buffer).toString("base64") };
    return { ...node, body: this.bodies.push(() => piecesOf(buffer)) - 1 };
  }

  #host({ description, body }: Host): GraphNode {
    return "size" in description ? { ...description, body: this.bodies.push(body) - 1 } : { ...description };
  }
}

/** The graph of a value with `Host`s in it, and the long runs of bytes that its nodes refer to by position. */
export function graphOf(value: unknown): { graph: ValueGraph; bodies: (() => Chunks)[] } {
  const writer = new GraphWriter();
  return { graph: writer.write(value), bodies: writer.bodies };
}
