// The If header: https://www.rfc-editor.org/rfc/rfc4918#section-10.4
import { HttpError } from "./status.ts";

/** One thing that must be so, or with `isNegated` must not. */
export interface Condition {
  readonly isNegated: boolean;
  readonly token: string | undefined;
  readonly etag: string | undefined;
}

/** Conditions that must all hold, of the resource at a URL or else of the request's own. */
export interface ConditionList {
  readonly url: string | undefined;
  readonly conditions: Condition[];
}

const CONDITION = /\s*(not\s*)?(?:<([^>]*)>|\[((?:W\/)?"[^"]*")\])/gi;
const URL_OR_LIST = new RegExp(String.raw`\s*(?:<(?<url>[^>]*)>|\((?<list>(?:${CONDITION.source})+)\s*\))`, "giy");

/** The header's lists, of which one must hold. */
export function parseIf(header: string): ConditionList[] {
  const parts = [...header.matchAll(URL_OR_LIST)];
  if (parts.map(([text]) => text).join("") !== header.trimEnd()) throw new HttpError(400, "The If header is malformed");
  const lists: ConditionList[] = [];
  let url: string | undefined;
  for (const { groups } of parts) {
    url = groups!.url ?? url;
    if (groups!.list === undefined) continue;
    const conditions = [...groups!.list.matchAll(CONDITION)];
    lists.push({ url, conditions: conditions.map(([, not, token, etag]) => ({ isNegated: !!not, token, etag })) });
  }
  return lists;
}
