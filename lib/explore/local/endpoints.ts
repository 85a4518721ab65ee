// What the page asks about localStorage, and does to it.
import { quote } from "../../base/mod.ts";
import { LocalValues } from "../../records/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Page } from "../answers.ts";
import type { Action, Endpoints, Query } from "../endpoints.ts";
import { beginningOf, digestOf, idOf, shorten } from "../ids.ts";
import { pageOf } from "../paging.ts";
import { found, searched, textIn } from "../parameters.ts";
import type { LocalItem, LocalRow } from "./answers.ts";

function keyOf(values: LocalValues, id: string): string {
  return found(values.keys().find((key) => idOf(key) === id), "item", beginningOf(id));
}

const local: Query = (shown, query): Page<LocalRow> => {
  const values = new LocalValues(shown.shelf(query.get("origin")));
  const keys = shown.remember(
    ["local", query.get("origin"), query.get("search")],
    () => searched(values.keys(), query, (key) => [key, values.get(key)!]),
  );
  return pageOf(keys, query, idOf, (key) => {
    const value = values.get(key)!;
    return { key: shorten(key), value: shorten(value), length: value.length };
  });
};

const localItem: Query = (shown, query): LocalItem => {
  const values = new LocalValues(shown.shelf(query.get("origin")));
  const key = keyOf(values, query.get("id") ?? "");
  const value = values.get(key)!;
  return { key, value, version: digestOf(value) };
};

/** Unless it is told to `overwrite`, the item must be of the `version` that is given, or missing if none is. */
const saveLocalItem: Action = (shown, body) =>
  shown.change(() => {
    const values = new LocalValues(shown.shelf(body.origin));
    const key = textIn(body, "key");
    const old = values.get(key);
    if (body.overwrite !== true && body.version !== (old === null ? undefined : digestOf(old))) {
      const news = body.version === undefined ? "exists already" : `has been ${old === null ? "deleted" : "changed"}`;
      throw new HttpError(412, `The item ${quote(key)} ${news}.`);
    }
    values.set(key, textIn(body, "value"));
    return { id: idOf(key) };
  });

const deleteLocalItem: Action = (shown, body) =>
  shown.change(() => {
    const values = new LocalValues(shown.shelf(body.origin));
    values.set(keyOf(values, textIn(body, "id")), null);
  });

export const LOCAL_ENDPOINTS: Endpoints = {
  queries: { local, localItem },
  actions: { saveLocalItem, deleteLocalItem },
};
