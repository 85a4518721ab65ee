// Changing, adding or removing one part of a value in memory. All the rest stays the very same objects.
import { quote } from "../../base/mod.ts";
import { defineOwn, isDense, tagOf } from "../../values/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Edit, ValueNode } from "./answers.ts";
import { isPlain, isTypedArray, MapEntry, type Part, partsIn } from "./parts.ts";
import { previewOf } from "./previews.ts";
import { StandIn } from "./stored_value.ts";
import { keyIn } from "./typed_keys.ts";
import { fromTyped } from "./typed_values.ts";

const MAX_ARRAY_LENGTH = 2 ** 32 - 1;

function refuse(reason: string): never {
  throw new HttpError(400, reason);
}

export function additionTo(value: unknown): ValueNode["adds"] {
  if (Array.isArray(value) || value instanceof Set) return "item";
  return value instanceof Map ? "key" : isPlain(value) ? "name" : undefined;
}

function partAt(holder: unknown, step: string): Part {
  if (holder instanceof StandIn) refuse("What describes a Blob, a key or a handle cannot be edited");
  const parts = partsIn(holder);
  // An item's step tells its place, unless holes come before it.
  const likely = Number(step.slice(1));
  if (Number.isInteger(likely) && likely >= 0 && likely < parts.count && parts.at(likely).step === step) {
    return parts.at(likely);
  }
  for (let index = 0; index < parts.count; index++) {
    if (parts.at(index).step === step) return parts.at(index);
  }
  throw new HttpError(404, `The value no longer has the part ${quote(step.replace(/^\./, ""))}`);
}

function assertLacks(collection: Set<unknown> | Map<unknown, unknown>, item: unknown): void {
  if (collection.has(item)) refuse(`The ${tagOf(collection)} already has ${previewOf(item)}`);
}

/** A Set or a Map is filled again, so that what is changed keeps its place. */
function changeMember(collection: Set<unknown> | Map<unknown, unknown>, old: unknown, member: unknown): void {
  if (Object.is(old, member)) return;
  assertLacks(collection, member);
  const entries = [...collection.entries()];
  collection.clear();
  for (const [key, value] of entries) {
    const kept = Object.is(key, old) ? member : key;
    if (collection instanceof Map) collection.set(kept, value);
    else collection.add(kept);
  }
}

function changeElement(array: Uint8Array, index: number, value: unknown): void {
  const isOfType = typeof value === typeof array[index];
  if (isOfType) array[index] = value as number;
  // A fraction is rounded to the nearest that the array can have, but a whole number must not wrap around.
  const fits = isOfType && (tagOf(array).startsWith("Float") || array[index] === value);
  if (!fits) refuse(`${tagOf(array)} cannot hold ${previewOf(value)}`);
}

function change(holder: unknown, { name, value: old }: Part, value: unknown): void {
  if (holder instanceof Map) refuse("Change the key or the value of this entry");
  else if (holder instanceof Set) changeMember(holder, old, value);
  else if (holder instanceof MapEntry && name === "key") changeMember(holder.map, old, value);
  else if (holder instanceof MapEntry) holder.map.set(holder.key, value);
  else if (isTypedArray(holder)) changeElement(holder, Number(name), value);
  else defineOwn(holder as object, name, value);
}

function remove(holder: unknown, { name, value }: Part): void {
  if (holder instanceof Map) holder.delete((value as MapEntry).key);
  else if (holder instanceof Set) holder.delete(value);
  else if (Array.isArray(holder) && isDense(holder)) holder.splice(Number(name), 1);
  else if (Array.isArray(holder) || isPlain(holder)) Reflect.deleteProperty(holder, name);
  else refuse("This part cannot be removed");
}

function add(holder: unknown, name: unknown, value: unknown): void {
  const needs = additionTo(holder) ?? refuse("Only an object, an array, a Map or a Set can be added to");
  if (needs !== "item" && typeof name !== "string") refuse("name must be a string");
  if (Array.isArray(holder)) {
    if (holder.length === MAX_ARRAY_LENGTH) refuse("The array is as long as an array can be");
    holder.push(value);
  } else if (holder instanceof Set) {
    assertLacks(holder, value);
    holder.add(value);
  } else if (holder instanceof Map) {
    const key = keyIn(name as string);
    assertLacks(holder, key);
    holder.set(key, value);
  } else {
    if (Object.hasOwn(holder as object, name as string)) refuse(`It already has a property ${quote(name as string)}`);
    defineOwn(holder as object, name as string, value);
  }
}

/** Returns the value after the edit. One that is refused may have left half of its work. */
export function applyEdit(value: unknown, { action, trail, name, value: typed }: Edit): unknown {
  if (!Array.isArray(trail) || trail.some((step) => typeof step !== "string")) {
    refuse("trail must be a list of strings");
  }
  const top = { value };
  let holder: unknown = top;
  let part = partsIn(top).at(0);
  for (const step of trail) {
    holder = part.value;
    part = partAt(holder, step);
  }
  if (action === "add") add(part.value, name, fromTyped(typed));
  else if (part.isFixed) refuse("This part cannot be edited by itself");
  else if (action === "change") change(holder, part, fromTyped(typed));
  else if (action !== "remove") refuse("action must be change, add or remove");
  else if (holder === top) refuse("To remove the whole value, delete the record");
  else remove(holder, part);
  return top.value;
}
