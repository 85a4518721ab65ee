// What the page asks about service worker registrations.
import { readRegistrations } from "../../records/mod.ts";
import type { Page } from "../answers.ts";
import type { Query } from "../endpoints.ts";
import { beginningOf, idOf } from "../ids.ts";
import { pageOf } from "../paging.ts";
import { found } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { Registration, WorkerRow } from "./answers.ts";

function registrationsIn(shown: ShownStore, query: URLSearchParams) {
  return readRegistrations(shown.shelf(query.get("origin")), () => true).wanted;
}

export const workers: Query = (shown, query): Page<WorkerRow> =>
  pageOf(registrationsIn(shown, query), query, ({ scope }) => idOf(scope), ({ scope, bucket, active, waiting }) => (
    { scope, root: bucket, active: active?.scriptUrl, waiting: waiting?.scriptUrl }
  ));

export const registration: Query = (shown, query): Registration => {
  const id = query.get("id") ?? "";
  const match = registrationsIn(shown, query).find(({ scope }) => idOf(scope) === id);
  const { scope, bucket, updateViaCache, settings, active, waiting } = found(match, "registration", beginningOf(id));
  const present = Object.entries({ Active: active, Waiting: waiting }).filter(([, worker]) => worker);
  return {
    scope,
    facts: [
      ["Bucket", bucket],
      ...present.map(([state, worker]): [string, string] => [state, `${worker!.scriptUrl} (${worker!.type})`]),
      ["Update via cache", updateViaCache],
      ["Navigation preload", settings.preload.enabled ? `on, with the header ${settings.preload.headerValue}` : "off"],
      ["Sync", settings.sync.join(", ") || "none"],
      ["Periodic sync", settings.periodicSync.join(", ") || "none"],
      ["Push", settings.push ?? "none"],
    ],
    scripts: present.flatMap(([state, worker]) => worker!.scripts.map(([url, text]) => ({ state, url, text }))),
  };
};
