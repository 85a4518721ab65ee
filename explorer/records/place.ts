// The route of an object store, and how requests name what is on show.
import type { Route } from "../app/route.ts";
import { asName } from "../app/server.ts";

export interface RecordsRoute extends Route {
  /** What `search` is for. A range has `lower` and `upper` instead. */
  by?: "key" | "range" | "value";
  index?: string;
  lower?: string;
  upper?: string;
  /** The id of the record that is open, if that is not its row's. */
  record?: string;
}

export type Place = Record<string, string | undefined>;

export function placeOf({ origin, root, database, name }: Route): Place {
  return { origin, root, database: asName(database), name: asName(name) };
}
