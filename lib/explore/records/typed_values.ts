// Values as they are typed into the editor: a type, and some text.
import { quote } from "../../base/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Typed, TypeName } from "./answers.ts";
import { numberText } from "./previews.ts";

export const NUMBER = /^[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|Infinity)$/i;
const ISO_DATE = /^((?:[-+]\d\d)?\d{4}-\d\d-\d\d)([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?(Z|[-+]\d\d:\d\d)?$/;

/** The date that some text is in ISO 8601, if it is one. Without a zone it is in UTC, in which dates are shown. */
export function dateIn(text: string): Date | undefined {
  const [, day, time = "T00:00", , , zone = "Z"] = ISO_DATE.exec(text) ?? [];
  // The runtime would take February 30 for a day in March.
  if (!day || !new Date(`${day}T00:00Z`).toJSON()?.startsWith(day)) return undefined;
  const date = new Date(`${day}T${time.slice(1)}${zone}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function refuse(text: string, expected: string): never {
  throw new HttpError(400, `${quote(text)} is not ${expected}`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, `That is not JSON: ${(error as Error).message}`);
  }
}

const PARSERS: Record<TypeName, (text: string) => unknown> = {
  Text: (text) => text,
  Number: (text) => text === "NaN" || (NUMBER.test(text) && !isNaN(+text)) ? +text : refuse(text, "a number"),
  Boolean: (text) => text === "true" || text === "false" ? text === "true" : refuse(text, "true or false"),
  BigInt: (text) => /^-?\d+n?$/.test(text) ? BigInt(text.replace("n", "")) : refuse(text, "a whole number"),
  Date: (text) => dateIn(text) ?? refuse(text, "a date such as 2024-05-31T12:00:00Z"),
  null: () => null,
  undefined: () => undefined,
  JSON: parseJson,
};

export function fromTyped(typed: Typed | undefined): unknown {
  if (typeof typed?.text !== "string" || !Object.hasOwn(PARSERS, typed.type)) {
    throw new HttpError(400, `value must have a text, and one of the types ${Object.keys(PARSERS).join(", ")}`);
  }
  return PARSERS[typed.type](typed.type === "Text" ? typed.text : typed.text.trim());
}

/** What the editor begins with. An object is edited part by part, so it has no text. */
export function toTyped(value: unknown): Typed {
  // A text field would change carriage returns to line feeds.
  if (typeof value === "string" && value.includes("\r")) return { type: "JSON", text: JSON.stringify(value) };
  if (typeof value === "string") return { type: "Text", text: value };
  if (typeof value === "number") return { type: "Number", text: numberText(value) };
  if (typeof value === "boolean") return { type: "Boolean", text: `${value}` };
  if (typeof value === "bigint") return { type: "BigInt", text: `${value}` };
  if (value instanceof Date) return { type: "Date", text: value.toJSON() ?? "" };
  return { type: value === null ? "null" : value === undefined ? "undefined" : "JSON", text: "" };
}
