// The name rules.
import { Fault, type FaultKind, quote } from "../../base/mod.ts";
import { fold } from "./fold.ts";

/**
 * Which names a file system accepts. `"portable"` is the 2011 draft's rule: case-insensitive, and nothing that Windows
 * refuses. `"web"` is what browsers allow today.
 */
export type NameRule = "portable" | "web";

export const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 4095;
const MAX_PORTABLE_ENTRIES = 5000;

/** For a path or a URL that is looked up. Moves can make one longer than any that can be created, but not this long. */
export const MAX_LOOKUP_LENGTH = 2 * 1024 * 1024;

/** @throws {Fault} If a path is too long even to be looked up. */
export function splitPath(text: string): string[] {
  if (text.length <= MAX_LOOKUP_LENGTH) return text.split("/");
  throw new Fault("name-too-long", `A path has at most ${MAX_LOOKUP_LENGTH} characters`);
}

/** The length of well-formed text in UTF-8. */
function byteLength(text: string): number {
  let bytes = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80) bytes += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return bytes;
}

/** Whether `name` can be one step of a path under any rule. Browsers refuse the rest before they look anything up. */
export function isPathStep(name: string): boolean {
  return name !== "" && name !== "." && name !== ".." && !/[/\\\0]/.test(name);
}

/** Why a name fails `isPathStep`. */
export const PATH_STEP_RULE = `a name cannot be empty, "." or "..", or contain "/", "\\" or NUL`;

function problemWith(rule: NameRule, name: string): string | undefined {
  if (!isPathStep(name)) return PATH_STEP_RULE;
  if (!name.isWellFormed()) return "a name must be valid Unicode";
  if (rule === "web") return undefined;
  // deno-lint-ignore no-control-regex
  if (/[<>:?*"|\x00-\x1f]/.test(name)) return `portable names cannot contain < > : ? * " | or control characters`;
  if (/[. ]$/.test(name)) return "portable names cannot end with a dot or a space";
  if (/^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)/i.test(name)) return "portable names cannot be Windows device names";
}

/**
 * Checks a name that is about to be created in a directory whose path is `directoryPath` ("" for the root).
 *
 * @throws {Fault} Naming the path and the rule that it breaks.
 */
export function checkNewName(rule: NameRule, directoryPath: string, name: string): void {
  const problem = problemWith(rule, name);
  if (problem) throw notAllowed("bad-name", directoryPath, name, problem);
  checkNameLength(directoryPath, name);
}

/** @throws {Fault} If a name, or the path that ends with it, is too long to be created. */
export function checkNameLength(directoryPath: string, name: string): void {
  const bytes = byteLength(name);
  if (bytes > MAX_NAME_BYTES) {
    throw notAllowed("name-too-long", directoryPath, name, `a name has at most ${MAX_NAME_BYTES} bytes of UTF-8`);
  }
  if (byteLength(directoryPath) + 1 + bytes > MAX_PATH_BYTES) {
    throw notAllowed("name-too-long", directoryPath, name, `a path has at most ${MAX_PATH_BYTES} bytes of UTF-8`);
  }
}

function notAllowed(kind: FaultKind, directoryPath: string, name: string, why: string): Fault {
  return new Fault(kind, `${quote(`${directoryPath}/${name}`)} is not allowed: ${why}`);
}

/** @throws {Fault} If a directory may not hold this many entries. */
export function checkEntryCount(rule: NameRule, directoryPath: string, entries: number): void {
  if (rule === "web" || entries <= MAX_PORTABLE_ENTRIES) return;
  const limit = `under portable names a directory has at most ${MAX_PORTABLE_ENTRIES} entries`;
  throw new Fault("directory-full", `${quote(directoryPath || "/")} is full: ${limit}`);
}

/** What makes a name unique within its directory. */
export function keyOf(rule: NameRule, name: string): string {
  return rule === "portable" ? fold(name) : name;
}

/** Whether an entry could have this name. SQLite would take a lone surrogate for U+FFFD, and find another entry. */
export function couldExist(name: string): boolean {
  return name.length <= 8 * MAX_NAME_BYTES && name.isWellFormed();
}
