// One version of a value, as the nodes of a tree.
//
// Its objects are numbered, and a node's address is the number of its holder and its place there. So an address is
// short at any depth.
import { HttpError } from "../../webdav/mod.ts";
import { shorten } from "../ids.ts";
import type { ValueNode } from "./answers.ts";
import { additionTo } from "./edits.ts";
import { firstNested, isObject, isTypedArray, Literal, MapEntry, type Part, type Parts, partsIn } from "./parts.ts";
import { previewOf } from "./previews.ts";
import { StandIn } from "./stored_value.ts";

const MAX_NAME = 1000;
const MAX_PATH_NAMES = 12;

/** An object, and the place nearest to the top at which the value has it. */
interface Holder {
  readonly object: object;
  readonly parts: Parts;
  readonly parent: number;
  readonly index: number;
  /** Whether it only describes a Blob, a key or a handle. */
  readonly isFixed: boolean;
}

function blobOf(value: unknown): ValueNode["blob"] {
  if (!(value instanceof StandIn) || !("size" in value.description)) return undefined;
  const { description, number, size } = value;
  return { number, size, type: description.type, name: description.is === "File" ? description.name : "blob" };
}

export class ValueTree {
  /** The first holds the whole value. */
  readonly #holders: Holder[] = [];
  readonly #numbers = new Map<object, number>();

  constructor(value: unknown) {
    this.#add({ value }, -1, 0, false);
    // The list grows as it is walked, so the walk needs no stack.
    for (const [number, { object, parts, isFixed }] of this.#holders.entries()) {
      for (let index = firstNested(object, parts); index < parts.count; index++) {
        const part = parts.at(index).value;
        if (isObject(part) && !this.#numbers.has(part)) {
          this.#add(part, number, index, isFixed || part instanceof StandIn);
        }
      }
    }
  }

  #add(object: object, parent: number, index: number, isFixed: boolean): void {
    this.#numbers.set(object, this.#holders.length);
    this.#holders.push({ object, parts: partsIn(object), parent, index, isFixed });
  }

  #pathTo(holder: Holder): string {
    const names: string[] = [];
    for (; holder.parent >= 0 && names.length < MAX_PATH_NAMES; holder = this.#holders[holder.parent]) {
      names.unshift(shorten(this.#holders[holder.parent].parts.at(holder.index).name, 40));
    }
    return (holder.parent >= 0 ? "…" : "") + names.join(".");
  }

  #holderOf(value: unknown): Holder | undefined {
    return isObject(value) ? this.#holders[this.#numbers.get(value) ?? -1] : undefined;
  }

  /** `number` is that of its holder, unless that is a string. */
  #node({ step, name, value, isFixed }: Part, number: number | undefined, index: number): ValueNode {
    const holder = this.#holders[number ?? -1] as Holder | undefined;
    const own = this.#holderOf(value);
    const { count, stride } = partsIn(value);
    const isEditable = holder !== undefined && !holder.isFixed && !isFixed;
    return {
      step,
      name: shorten(name, MAX_NAME),
      address: `${number}.${index}`,
      kind: value instanceof Literal ? value.kind : value === null ? "undefined" : typeof value,
      preview: previewOf(value),
      count,
      stride,
      sameAs: own && (own.parent !== number || own.index !== index) ? this.#pathTo(own) : undefined,
      blob: blobOf(value),
      canChange: isEditable && !(value instanceof MapEntry),
      canRemove: isEditable && number !== 0 && !(holder.object instanceof MapEntry) && !isTypedArray(holder.object),
      adds: own?.isFixed ? undefined : additionTo(value),
    };
  }

  get top(): ValueNode {
    return this.#node(this.#holders[0].parts.at(0), 0, 0);
  }

  valueAt(address: string): unknown {
    const [, number, index] = /^(\d+)\.(\d+)$/.exec(address)?.map(Number) ?? [];
    const parts = this.#holders[number]?.parts;
    if (!parts || index >= parts.count) throw new HttpError(404, "The value has no such part");
    return parts.at(index).value;
  }

  /** Up to `count` parts of the node at an address. */
  nodesIn(address: string, start: number, count: number): ValueNode[] {
    const value = this.valueAt(address);
    const parts = partsIn(value);
    const number = isObject(value) ? this.#numbers.get(value) : undefined;
    const length = Math.max(0, Math.min(count, parts.count - start));
    return Array.from({ length }, (_, i) => this.#node(parts.at(start + i), number, start + i));
  }
}
