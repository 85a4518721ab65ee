// Parsing and writing `filesystem:` URLs.
import { Fault, native, quote } from "../base/mod.ts";
import { BUCKET_PREFIX, FIXED_ROOTS, originOfUrl } from "../buckets/mod.ts";
import { MAX_LOOKUP_LENGTH, type Path } from "../files/mod.ts";

/** What a `filesystem:` URL names. */
export interface Location {
  origin: string;
  /** Undefined when the URL stops at the origin. */
  root: string | undefined;
  path: Path;
}

export function isFilesystemUrl(text: string): boolean {
  // deno-lint-ignore no-control-regex
  return /^[\x00- ]*filesystem:/i.test(text);
}

export function formatUrl(origin: string, root: string, path: Path): string {
  const escaped = path.map((name) => encodeURIComponent(name.toWellFormed()).replaceAll("'", "%27"));
  return `filesystem:${origin}/${root}/${escaped.join("/")}`;
}

/** A "%" that starts no escape stays. Bytes that are not UTF-8 become a lone surrogate, which no name contains. */
function unescape(segment: string): string {
  return segment.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return "\udc80 ";
    }
  });
}

/** Dot segments stop at the root. One that only appears after unescaping is refused, as in Chromium. */
function parsePath(segments: string[], url: string): Path {
  const resolved: string[] = [];
  for (const segment of segments.map(unescape)) {
    if (segment === "..") resolved.pop();
    else if (segment !== ".") resolved.push(segment);
  }
  const path = resolved.flatMap((segment) => segment.split("/")).filter((name) => name !== "");
  if (path.some((name) => name === ".." || name.includes("\0"))) {
    throw new Fault("bad-url", `${quote(url)} hides ".." or NUL in an escape`);
  }
  if (path.some((name) => name === "." || name.includes("\\"))) {
    throw new Fault("security", `${quote(url)} hides "." or a backslash in an escape`);
  }
  return path;
}

function trimmed(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end--;
  // deno-lint-ignore no-control-regex
  return text.slice(0, end).replace(/^[\x00- ]+|[\t\n\r]/g, "");
}

/**
 * A URL that someone has written to name an entry, with its path made to mean just what it says. A URL parser drops
 * spaces at the end, tabs and line breaks, and would so find another entry.
 *
 * @throws {Fault} If it has a character that a parser takes for the end of a name.
 */
export function literalUrl(text: string): string {
  if (/[?#]/.test(text)) throw new Fault("bad-url", `In ${quote(text)}, write "?" as %3F and "#" as %23`);
  if (text.includes("\\")) throw new Fault("bad-url", `${quote(text)} has a backslash, which no name contains`);
  // deno-lint-ignore no-control-regex
  return text.trimStart().replace(/[\x00- ]/g, encodeURIComponent);
}

/**
 * Parses a `filesystem:` URL. Given `ownOrigin`, it first refuses any URL of another origin, or of none, as a browser
 * does, and requires a root.
 *
 * @throws {Fault} If the URL is malformed or foreign.
 */
export function parseUrl(text: string, ownOrigin?: string): Location {
  const malformed = `${quote(text)} is not a URL of the form filesystem:ORIGIN/ROOT/PATH`;
  if (text.length > MAX_LOOKUP_LENGTH) throw new Fault("bad-url", `A URL has at most ${MAX_LOOKUP_LENGTH} characters`);
  const url = trimmed(text);
  const [, inner, rest] = /^filesystem:([a-z][a-z0-9+.-]*:\/\/[^/\\?#]*)([^?#]*)/i.exec(url) ?? [];
  const outer = inner ?? url;
  if (!inner && !native.URL.canParse(url)) throw new Fault("bad-url", malformed);
  const origin = native.URL.canParse(outer) ? originOfUrl(new native.URL(outer)) : undefined;
  if (ownOrigin !== undefined && origin !== ownOrigin) {
    throw new Fault("security", origin ? `${quote(text)} is not of the origin ${ownOrigin}` : malformed);
  }
  if (!inner || !origin) throw new Fault("bad-url", malformed);

  const [, first = "", ...segments] = rest.split(/[/\\]/);
  if (first === "" && segments.length === 0 && ownOrigin === undefined) return { origin, root: undefined, path: [] };
  if (first === "" || first === ".") throw new Fault(ownOrigin === undefined ? "bad-url" : "security", malformed);
  const root = `${first}/` === BUCKET_PREFIX && segments[0] ? BUCKET_PREFIX + segments.shift() : first;
  if (root === first && !FIXED_ROOTS.some((fixed) => fixed === root)) {
    throw new Fault("bad-url", `${quote(text)} has no known root: use ${FIXED_ROOTS.join(", ")} or buckets/NAME`);
  }
  return { origin, root, path: parsePath(segments, text) };
}
