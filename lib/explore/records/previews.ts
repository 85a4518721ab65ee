// A value or a key in one line. Each part gets little room, so that a large one never hides the others.
import { decodeKey } from "../../databases/mod.ts";
import { tagOf } from "../../values/mod.ts";
import { shorten } from "../ids.ts";
import { hexOf, isObject, isPlain, isTypedArray, Literal, MapEntry, MAX_WHOLE_TEXT, partsIn } from "./parts.ts";
import { StandIn } from "./stored_value.ts";

/** By depth, the room for a string, and for all the parts of an object. */
const TEXT_ROOM = [MAX_WHOLE_TEXT, 40, 20];
const PARTS_ROOM = [300, 40];
const KEY_ROOM = 200;

const quoted = (text: string, room: number) => JSON.stringify(shorten(text, room));
const nameText = (name: string) => /^[\p{L}\d_$]{1,40}$/u.test(name) ? name : quoted(name, 40);

export function numberText(number: number): string {
  return Object.is(number, -0) ? "-0" : `${number}`;
}

function standInText({ description: it }: StandIn): string {
  if (it.is === "CryptoKey") return `CryptoKey(${it.type}, ${it.algorithm.name})`;
  if (it.is === "handle") {
    const { kind, root, path } = it.place as { kind: string; root: string; path: string[] };
    return `FileSystem${kind === "file" ? "File" : "Directory"}Handle(${quoted([root, ...path].join("/"), 80)})`;
  }
  const facts = [it.is === "File" && quoted(it.name, 40), shorten(it.type, 40), `${it.size} bytes`];
  return `${it.is}(${facts.filter(Boolean).join(", ")})`;
}

function partsText(value: object, depth: number): string {
  if (depth >= PARTS_ROOM.length) return "…";
  const parts = partsIn(value);
  const count = isTypedArray(value) ? value.length : parts.count;
  const texts: string[] = [];
  for (let index = 0, used = 0; index < count; index++) {
    if (used > PARTS_ROOM[depth]) return `${texts.join(", ")}, …`;
    const { name, value: part, isFixed } = parts.at(index);
    const label = isPlain(value) || (!isFixed && !/^\d+$/.test(name)) ? `${nameText(name)}: ` : "";
    texts.push(label + previewOf(part, depth + 1));
    used += texts[index].length + 2;
  }
  return texts.join(", ");
}

function objectText(value: object, depth: number, room: number): string {
  if (value instanceof Literal) return value.text;
  if (value instanceof StandIn) return standInText(value);
  if (value instanceof MapEntry) return `${previewOf(value.key, depth)} => ${previewOf(value.value, depth)}`;
  if (isPlain(value)) return `{${partsText(value, depth)}}`;
  const type = tagOf(value);
  if (Array.isArray(value)) return `${depth === 0 ? `Array(${value.length}) ` : ""}[${partsText(value, depth)}]`;
  if (value instanceof Map || value instanceof Set) return `${type}(${value.size}) {${partsText(value, depth)}}`;
  if (isTypedArray(value)) return `${type}(${value.length})${depth === 0 ? ` [${partsText(value, 1)}]` : ""}`;
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return `${type}(${value.byteLength})`;
  if (value instanceof Date) return `Date(${value.toJSON() ?? "invalid"})`;
  if (value instanceof RegExp) return `/${shorten(value.source, room)}/${value.flags}`;
  if (value instanceof DOMException) return `${type}(${shorten(value.name, room)}, ${quoted(value.message, room)})`;
  if (value instanceof Error) return `${value.name}(${quoted(value.message, room)})`;
  return `${type}(${previewOf(value.valueOf(), depth)})`;
}

export function previewOf(value: unknown, depth = 0): string {
  const room = TEXT_ROOM[depth];
  if (typeof value === "string") return quoted(value, room);
  if (typeof value === "number") return numberText(value);
  if (typeof value === "bigint") return `${shorten(`${value}`, room)}n`;
  return isObject(value) ? objectText(value, depth, room) : `${value}`;
}

function keyValueText(key: unknown, room: number): string {
  if (Array.isArray(key)) return `[${key.slice(0, room).map((item) => keyValueText(item, room)).join(", ")}]`;
  if (key instanceof ArrayBuffer) return `Bytes(${hexOf(new Uint8Array(key).subarray(0, room))})`;
  return typeof key === "string" ? quoted(key, room) : previewOf(key);
}

/** A stored key, as it can be typed into a search. It ends in "…" only if it has been cut short. */
export function keyText(key: string, room = KEY_ROOM): string {
  return shorten(keyValueText(decodeKey(key), room), room);
}
