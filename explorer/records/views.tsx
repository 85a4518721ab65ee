// The view of a database, or of one of its object stores.
import type { Route, Views } from "../app/route.ts";
import { Database } from "./database.tsx";
import { ObjectStore } from "./object_store.tsx";
import { placeOf } from "./place.ts";

function Records({ route }: { route: Route }) {
  const key = JSON.stringify(placeOf(route));
  return route.name === undefined ? <Database key={key} route={route} /> : <ObjectStore key={key} route={route} />;
}

export const RECORD_VIEWS: Views = { records: Records };
