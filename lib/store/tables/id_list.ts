// Many ids as one parameter, so that a statement can work on thousands of buckets at once.

/** A JSON array of ids. */
export type IdList = `[${string}]`;

export function idList(ids: readonly number[]): IdList {
  return `[${ids.join(",")}]`;
}

/** A query for the ids in an `IdList` parameter. */
export const LISTED_IDS = "SELECT value FROM json_each(?)";

/** A query for the bottles of the buckets in an `IdList` parameter. */
export const BOTTLES_OF_LISTED_IDS = `SELECT id FROM bottles WHERE bucket IN (${LISTED_IDS})`;
