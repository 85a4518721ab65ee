// Reading what the page has sent.
import { quote } from "../base/mod.ts";
import { HttpError } from "../webdav/mod.ts";

/** A name comes as JSON, which can carry a lone surrogate through a URL. */
export function nameIn(query: URLSearchParams, parameter: string): string {
  try {
    return `${JSON.parse(query.get(parameter) ?? "")}`;
  } catch {
    throw new HttpError(400, `${parameter} must be a string in JSON`);
  }
}

/** @throws {HttpError} Unless a field of an action's body is a string. */
export function textIn(body: Record<string, unknown>, field: string): string {
  const value = body[field];
  if (typeof value !== "string") throw new HttpError(400, `${field} must be a string`);
  return value;
}

/** @throws {HttpError} If there is no such item. */
export function found<T>(item: T | undefined, kind: string, name: string): T {
  if (item === undefined) throw new HttpError(404, `The ${kind} ${quote(name)} does not exist, or has been deleted`);
  return item;
}

/** The items that have the text of the parameter `search` in one of their texts, in any case. */
export function searched<T>(items: readonly T[], query: URLSearchParams, textsOf: (item: T) => string[]): readonly T[] {
  const wanted = query.get("search")?.toLowerCase();
  return wanted ? items.filter((item) => textsOf(item).some((text) => text.toLowerCase().includes(wanted))) : items;
}
