// Making, renaming and deleting the entries of a folder.
import type { EntryRow } from "../../lib/explore/files/answers.ts";
import { go, type Route, route as currentRoute } from "../app/route.ts";
import { request } from "../app/server.ts";
import { askUser, confirmDeletion } from "../parts/dialog.tsx";
import { nameOf } from "../parts/text.ts";
import { fileUrl, namesOf } from "./paths.ts";

function urlOfNew(folder: string[], name: string): string {
  // A browser would resolve these in a URL before the server could refuse them.
  if (name === "." || name === "..") throw new Error('A name cannot be "." or ".."');
  return new URL(fileUrl([...folder, name]), location.href).href;
}

export function makeFolder(route: Route): void {
  askUser({
    text: "Name the new folder",
    choices: ["Create"],
    field: { label: "Name", value: "" },
    run: (name) => request(urlOfNew(namesOf(route), name), { method: "MKCOL" }),
  });
}

/** If the entry is the open file, puts another in its place. */
function reopen({ id }: EntryRow, file: string | undefined): void {
  if (currentRoute.value.file === id) go({ ...currentRoute.value, file }, "replace");
}

export function rename(route: Route, entry: EntryRow): void {
  const names = namesOf(route, entry.id);
  async function run(name: string) {
    if (name === entry.name) return;
    const headers = { destination: urlOfNew(names.slice(0, -1), name), overwrite: "F" };
    await request(fileUrl(names), { method: "MOVE", headers });
    reopen(entry, entry.id.slice(0, -entry.name.length) + name);
  }
  const field = { label: "New name", value: entry.name };
  askUser({ text: `Rename ${nameOf(entry.name)}`, choices: ["Rename"], field, run });
}

export function remove(route: Route, entry: EntryRow): void {
  confirmDeletion(`${nameOf(entry.id)}${entry.isFolder ? " and all that is in it" : ""}`, async () => {
    await request(fileUrl(namesOf(route, entry.id)), { method: "DELETE" });
    reopen(entry, undefined);
  });
}
