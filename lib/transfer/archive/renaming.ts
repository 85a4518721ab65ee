// Records under another origin's name. The URLs by which caches and service workers are found move with them.
import type { StoredWorker } from "../../records/mod.ts";
import type { RecordItem } from "../records/items.ts";

/** A URL of the origin `from` as one of `to`. Any other stays as it is. */
export function moveUrl(url: string, from: string, to: string): string {
  return url.startsWith(`${from}/`) ? to + url.slice(from.length) : url;
}

function moveWorker(worker: StoredWorker | undefined, from: string, to: string): StoredWorker | undefined {
  const move = (url: string) => moveUrl(url, from, to);
  const moveKeys = <T>(pairs: [string, T][]) => pairs.map(([url, value]): [string, T] => [move(url), value]);
  const moveAnswer = (answer: unknown) => {
    const { url } = Object(answer) as { url?: unknown };
    return typeof url === "string" ? { ...answer as object, url: move(url) } : answer;
  };
  return worker && {
    ...worker,
    scriptUrl: move(worker.scriptUrl),
    scripts: moveKeys(worker.scripts),
    digests: worker.digests && moveKeys(worker.digests),
    answers: worker.answers?.map(([question, answer]) => [
      question.replaceAll(`"${from}/`, () => `"${to}/`),
      moveAnswer(answer),
    ]),
  };
}

/** What a program has written, such as a URL in a record or in a script, stays as it is. */
export function moveToOrigin(item: RecordItem, from: string, to: string): RecordItem {
  if (from === to) return item;
  const move = (url: string) => moveUrl(url, from, to);
  if (item.kind === "response") {
    const { url, response } = item.entry;
    return { ...item, entry: { ...item.entry, url: move(url), response: { ...response, url: move(response.url) } } };
  }
  if (item.kind !== "registration") return item;
  const { scope, waiting, active } = item.registration;
  const workers = { waiting: moveWorker(waiting, from, to), active: moveWorker(active, from, to) };
  return { ...item, registration: { ...item.registration, scope: move(scope), ...workers } };
}
