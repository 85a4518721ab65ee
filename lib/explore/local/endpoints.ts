// What the page asks about localStorage.
import { LocalValues } from "../../records/mod.ts";
import type { Endpoints, Query } from "../endpoints.ts";
import { pageOf } from "../paging.ts";

const shorten = (text: string) => text.length > 10_000 ? `${text.slice(0, 10_000)}…` : text;

const local: Query = (shown, query) => {
  const values = new LocalValues(shown.shelf(query.get("origin")));
  return pageOf(values.keys(), query, (key) => key, (key) => ({ key: shorten(key), value: shorten(values.get(key)!) }));
};

export const LOCAL_ENDPOINTS: Endpoints = { queries: { local } };
