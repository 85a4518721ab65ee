// Conditional requests: https://www.rfc-editor.org/rfc/rfc9110#section-13.2.2

/** The headers that decide what part of a file is sent, if any. */
export const CONDITIONAL_HEADERS = [
  "if-match",
  "if-none-match",
  "if-unmodified-since",
  "if-range",
  "range",
] as const;

/** What tells one version of a file from another. */
export interface Validators {
  etag: string;
  /** In milliseconds since 1970. */
  modified: number;
}

export function etagOf({ id, version, ctime }: { id: number; version: number; ctime: number }): string {
  return `"${[id, version, ctime].map((number) => number.toString(36)).join("-")}"`;
}

/** The three forms of an HTTP date. `Date.parse` would also take "1" for one. */
const HTTP_DATE =
  /^[A-Z][a-z]+, \d\d[ -][A-Z][a-z]{2}[ -]\d{2,4} \d\d:\d\d:\d\d GMT$|^\w{3} \w{3} [ \d]\d [\d:]{8} \d{4}$/;

/** Whether the file is newer than a header's date; undefined if the header is missing or is no date. */
function isModifiedSince(header: string | null, { modified }: Validators): boolean | undefined {
  const date = header !== null && HTTP_DATE.test(header) ? Date.parse(header.replace(/( GMT)?$/, " GMT")) : NaN;
  return Number.isNaN(date) ? undefined : Math.floor(modified / 1000) * 1000 > date;
}

function tagsIn(header: string): string[] {
  return header.match(/(?:W\/)?"[^"]*"/g) ?? [];
}

/**
 * The status with which a GET or a HEAD ends early, if one of its conditions says so. `If-Modified-Since` never does: a
 * restore, a rename or a write within the same second changes what is at a path, and leaves its date no later.
 */
export function failedPrecondition(headers: Headers, file: Validators): 304 | 412 | undefined {
  const ifMatch = headers.get("if-match");
  const isOther = ifMatch === null
    ? isModifiedSince(headers.get("if-unmodified-since"), file)
    : ifMatch !== "*" && !tagsIn(ifMatch).includes(file.etag);
  if (isOther) return 412;
  const ifNoneMatch = headers.get("if-none-match") ?? "";
  const isKnown = ifNoneMatch === "*" || tagsIn(ifNoneMatch).some((tag) => tag.replace(/^W\//, "") === file.etag);
  return isKnown ? 304 : undefined;
}

/**
 * Whether a `Range` header applies. A date in `If-Range` never matches: it would have to be known that no two versions
 * of the file fell within that second, and nothing records that.
 */
export function rangeApplies(headers: Headers, file: Validators): boolean {
  return [null, file.etag].includes(headers.get("if-range"));
}
