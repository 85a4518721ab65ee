// A stored value as text in which every type shows as what it is.
//
// What JSON has is written as JSON. Anything else is a type and a value: {"$type":"Date","value":"2020-…"} in typed
// JSON, and Date("2020-…") for people. The walk keeps a stack of its own, since a value may be of any depth.
import { native, printable } from "../../base/mod.ts";
import { isDense, tagOf, toBytes } from "../../values/mod.ts";
import { Host } from "./packed_value.ts";

const TYPE = "$type";

/** What is written for a value: its type, unless JSON has that, and then JSON, a list or properties. */
type Shape =
  & { type?: string }
  & ({ json?: string } | { items: Iterable<unknown> } | { properties: [string, unknown][] });

/** The text before and after a typed value. */
type Notation = (type: string, hasValue: boolean) => [before: string, after: string];

/** A value that is yet to be written, and the way to it from the top. */
interface Child {
  readonly value: unknown;
  readonly path: string;
}

const typed = (type: string, value: string | null): Shape => ({ type, json: JSON.stringify(value) });

function shapeOfPrimitive(value: unknown): Shape {
  if (value === undefined) return { type: "undefined" };
  if (typeof value === "bigint") return typed("bigint", `${value}`);
  if (Object.is(value, -0)) return typed("number", "-0");
  if (typeof value === "number" && !Number.isFinite(value)) return typed("number", `${value}`);
  return { json: JSON.stringify(value) };
}

function shapeOfHost(host: Host, hosts: readonly Host[]): Shape {
  const { is, ...description } = host.description;
  // A key's secret is not for a listing.
  const properties: [string, unknown][] = Object.entries(description).filter(([name]) => name !== "data");
  if ("size" in description) properties.push(["blob", hosts.indexOf(host)]);
  return { type: is === "handle" ? "FileSystemHandle" : is, properties };
}

function shapeOfArray(array: unknown[]): Shape {
  return isDense(array)
    ? { items: array }
    : { type: "Array", properties: [["length", array.length], ...Object.entries(array)] };
}

function shapeOfError(error: Error, type: string): Shape {
  const names = (["name", "message", "stack", "cause"] as const).filter((name) => error[name] !== undefined);
  return { type, properties: names.map((name) => [name, error[name]]) };
}

function shapeOfObject(value: object): Shape {
  if (Array.isArray(value)) return shapeOfArray(value);
  const type = tagOf(value);
  switch (type) {
    case "Object":
      // One that has the marker as a property of its own must not pass for another type.
      return { type: Object.hasOwn(value, TYPE) ? type : undefined, properties: Object.entries(value) };
    case "Date":
      return typed(type, (value as Date).toJSON());
    case "RegExp":
      return typed(type, `${value}`);
    case "ArrayBuffer":
    case "DataView":
    case "Uint8Array":
    case "Uint8ClampedArray":
      return { type, properties: [["base64", native.Buffer.from(toBytes(value)!).toString("base64")]] };
    case "Error":
      return shapeOfError(value as Error, type);
    case "DOMException":
      return shapeOfError({ name: (value as Error).name, message: (value as Error).message }, type);
    case "Boolean":
    case "Number":
    case "String":
    case "BigInt":
      return { type, items: [value.valueOf()] };
    default:
      // A Map, a Set or a typed array.
      return { type, items: value as Iterable<unknown> };
  }
}

function* partsOf(shape: Shape, path: string, notation: Notation): Generator<string | Child, void> {
  const hasValue = "items" in shape || "properties" in shape || shape.json !== undefined;
  const [before, after] = shape.type ? notation(shape.type, hasValue) : ["", ""];
  let count = 0;
  if ("items" in shape) {
    yield `${before}[`;
    for (const value of shape.items) {
      if (count > 0) yield ",";
      yield { value, path: `${path}[${count++}]` };
    }
    yield `]${after}`;
  } else if ("properties" in shape) {
    yield `${before}{`;
    for (const [name, value] of shape.properties) {
      yield `${count++ > 0 ? "," : ""}${JSON.stringify(name)}:`;
      yield { value, path: `${path}.${name}` };
    }
    yield `}${after}`;
  } else {
    yield before + (shape.json ?? "") + after;
  }
}

function write(top: unknown, hosts: readonly Host[], notation: Notation): string {
  /** Where each object has been written. It is written once, so that cycles end and shared parts do not multiply. */
  const paths = new Map<object, string>();
  const shapeOf = ({ value, path }: Child): Shape => {
    if (typeof value !== "object" || value === null) return shapeOfPrimitive(value);
    if (paths.has(value)) return typed("Reference", paths.get(value)!);
    paths.set(value, path);
    return value instanceof Host ? shapeOfHost(value, hosts) : shapeOfObject(value);
  };
  const open = [partsOf(shapeOf({ value: top, path: "$" }), "$", notation)];
  let text = "";
  while (open.length > 0) {
    const { value: part } = open.at(-1)!.next();
    if (part === undefined) open.pop();
    else if (typeof part === "string") text += part;
    else open.push(partsOf(shapeOf(part), part.path, notation));
  }
  return printable(text);
}

/** A key, or a value from `unpackValue` with its `hosts`, as one line of JSON that no terminal would obey. */
export function toTypedJson(value: unknown, hosts: readonly Host[] = []): string {
  return write(value, hosts, (type, hasValue) => [`{"${TYPE}":"${type}"${hasValue ? ',"value":' : ""}`, "}"]);
}

/** The same, in the shorter notation for people. */
export function toTypedText(value: unknown, hosts: readonly Host[] = []): string {
  return write(value, hosts, (type, hasValue) => (hasValue ? [`${type}(`, ")"] : [type, ""]));
}

/**
 * Reads typed JSON, as far as it has the types of keys.
 *
 * @throws {SyntaxError} If it is not JSON.
 */
export function fromTypedJson(text: string): unknown {
  return JSON.parse(text, (_name, part) => {
    const type = part?.[TYPE];
    if (type === "number") return Number(part.value);
    if (type === "Date") return new Date(part.value);
    const base64 = type && part.value?.base64;
    return typeof base64 === "string" ? new Uint8Array(native.Buffer.from(base64, "base64")) : part;
  });
}
