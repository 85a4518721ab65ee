// The list of what one origin has.
import { useEffect, useState } from "preact/hooks";
import type { Contents } from "../../lib/explore/origins/answers.ts";
import { isReadOnly, storeState, useFollowed } from "../app/live.ts";
import { hrefOf, type Route } from "../app/route.ts";
import { ask } from "../app/server.ts";
import { SearchField } from "../parts/panels.tsx";
import { nameOf } from "../parts/text.ts";
import { inBucket, originName } from "./names.ts";

/** A longer list shows this many items until it is asked for more. */
const FIRST_ITEMS = 10;
const FURTHER_ITEMS = 200;
/** With more items than this, the sidebar has a field to filter them. */
const MAX_UNFILTERED = 20;

interface Item {
  label: string;
  note?: string;
  target: Route;
  children?: Item[];
}

function sectionsOf(origin: string, contents: Contents): Record<string, Item[]> {
  const item = (label: string, target: Route, note?: string): Item => ({ label, note, target: { ...target, origin } });
  const roots = ["opfs", "temporary", "persistent", ...contents.buckets.map((name) => `buckets/${name}`)];
  return {
    Origin: [
      item("Usage", { view: "origin" }),
      item("localStorage", { view: "local" }),
      item("Service workers", { view: "workers" }),
    ],
    Files: roots.map((root) => item(root, { view: "folder", root, path: [] })),
    IndexedDB: contents.databases.map(({ root, name: database, version, stores }) => ({
      ...item(database, { view: "records", root, database }, `v${version} ${inBucket(root)}`),
      children: stores.map((name) => item(name, { view: "records", root, database, name })),
    })),
    Caches: contents.caches.map(({ root, name }) => item(name, { view: "cache", root, name }, inBucket(root))),
    Checkpoints: [
      item("All checkpoints", { view: "checkpoints" }),
      ...contents.checkpoints.map(({ name }) => item(name, { view: "diff", name })),
    ],
  };
}

function isCurrent({ target }: Item, route: Route): boolean {
  return (["view", "root", "database", "name"] as const).every((part) => target[part] === route[part]);
}

function holdsCurrent(item: Item, route: Route): boolean {
  return isCurrent(item, route) || !!item.children?.some((child) => isCurrent(child, route));
}

function matching(items: Item[], text: string): Item[] {
  return items.flatMap((item) => {
    if (`${item.label} ${item.note ?? ""}`.toLowerCase().includes(text)) return [item];
    const children = matching(item.children ?? [], text);
    return children.length > 0 ? [{ ...item, children }] : [];
  });
}

function Label({ item, route }: { item: Item; route: Route }) {
  const name = nameOf(item.label);
  const text = <>{name} {item.note && <small>{item.note}</small>}</>;
  const { target } = item;
  return <a href={hrefOf(target)} title={name} aria-current={isCurrent(item, route) ? "page" : undefined}>{text}</a>;
}

function Items({ items, route }: { items: Item[]; route: Route }) {
  const [limit, setLimit] = useState(FIRST_ITEMS);
  const shown = items.filter((item, i) => i < limit || holdsCurrent(item, route));
  const hidden = items.length - shown.length;
  return (
    <ul>
      {shown.map((item) => (
        <li key={hrefOf(item.target)}>
          <Label item={item} route={route} />
          {!!item.children?.length && <Items items={item.children} route={route} />}
        </li>
      ))}
      {hidden > 0 && (
        <li>
          <button type="button" onClick={() => setLimit(limit + FURTHER_ITEMS)}>{hidden.toLocaleString()} more…</button>
        </li>
      )}
    </ul>
  );
}

function Sections({ contents, route }: { contents: Contents; route: Route }) {
  const [filter, setFilter] = useState<string>();
  const sections = Object.entries(sectionsOf(route.origin!, contents));
  const count = sections.flatMap(([, items]) => items).reduce((sum, item) => sum + 1 + (item.children?.length ?? 0), 0);
  const shown = sections.map(([title, items]) => ({ title, items: matching(items, filter?.toLowerCase() ?? "") }))
    .filter(({ items }) => items.length > 0);
  return (
    <>
      <p class="origin">{originName(contents)}</p>
      {(count > MAX_UNFILTERED || filter) && <SearchField label="Filter" value={filter} onSearch={setFilter} />}
      {shown.length === 0 && <p class="hint">Nothing has such a name.</p>}
      {shown.map(({ title, items }) => (
        <details key={title} open>
          <summary>{title}</summary>
          <Items items={items} route={route} />
        </details>
      ))}
    </>
  );
}

export function Sidebar({ route }: { route: Route }) {
  const { origin } = route;
  const { store } = storeState.value!;
  const storeName = store.split(/[\\/]/).at(-1)!;
  const { value: contents } = useFollowed(
    origin ?? "",
    async (signal) => origin === undefined ? undefined : await ask<Contents>("contents", { origin }, signal),
  );
  const title = [contents && originName(contents), storeName, "originfs"].filter(Boolean).join(" · ");
  useEffect(() => void (document.title = title), [title]);
  return (
    <>
      <button type="button" class="skip" onClick={() => document.querySelector("main")!.focus()}>
        Skip the sidebar
      </button>
      <a class="brand" href="#">originfs</a>
      <p class="store" title={store}>{storeName} {isReadOnly() && <span class="badge">read-only</span>}</p>
      {origin === undefined && <p class="hint">Choose an origin to see what it has stored.</p>}
      {origin !== undefined && <a class="back" href="#">‹ All origins</a>}
      {contents && <Sections key={origin} contents={contents} route={route} />}
    </>
  );
}
