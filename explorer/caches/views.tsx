// A cache: its entries, and the one that is open.
import type { CacheDetails, CacheRow, HeaderList } from "../../lib/explore/caches/answers.ts";
import { isReadOnly, useAnswer } from "../app/live.ts";
import { go, type Route, type Views } from "../app/route.ts";
import { act, apiUrl, asName } from "../app/server.ts";
import { Preview } from "../files/preview.tsx";
import { inBucket } from "../origins/names.ts";
import { confirmDeletion } from "../parts/dialog.tsx";
import { type Column, List } from "../parts/list.tsx";
import { Pairs } from "../parts/pairs.tsx";
import { Details, Problem, SearchField, View } from "../parts/panels.tsx";
import { formatSize, nameOf } from "../parts/text.ts";

function RequestCell({ url, path, variant }: CacheRow) {
  return <span title={`${url} ${variant}`}>{path} {variant && <small>{nameOf(variant)}</small>}</span>;
}

const COLUMNS: Column<CacheRow>[] = [
  { title: "URL", width: "minmax(0, 3fr)", cell: RequestCell },
  { title: "Status", width: "80px", class: "number", cell: ({ status }) => status },
  { title: "Type", width: "minmax(0, 1fr)", class: "quiet", cell: ({ type }) => nameOf(type.split(";")[0] || "none") },
  { title: "Size", width: "88px", class: "number", cell: ({ size }) => formatSize(size) },
];

const parametersOf = ({ origin, root, name }: Route) => ({ origin, root, name: asName(name) });

async function deleteEntry(route: Route, id: string, url: string): Promise<void> {
  const { origin, root, name } = route;
  const isGone = await confirmDeletion(`the entry ${url}`, () => act("deleteCacheEntry", { origin, root, name, id }));
  if (isGone && route.open === id) go({ ...route, open: undefined }, "replace");
}

async function deleteCache({ origin, root, name }: Route): Promise<void> {
  const what = `the cache ${nameOf(name!)} ${inBucket(root)}`.trim();
  if (await confirmDeletion(what, () => act("deleteCache", { origin, root, name }))) go({ view: "origin", origin });
}

function Headers({ title, headers }: { title: string; headers: HeaderList }) {
  return (
    <details class="fold" open>
      <summary>{title}</summary>
      <Pairs pairs={headers} />
    </details>
  );
}

function Entry({ route }: { route: Route }) {
  const parameters = { ...parametersOf(route), id: route.open };
  const { value: entry, error } = useAnswer<CacheDetails>("cacheEntry", parameters);
  const tools = entry && !isReadOnly() && (
    <button
      type="button"
      onClick={() => deleteEntry(route, route.open!, entry.url)}
    >
      Delete
    </button>
  );
  return (
    <Details title={entry?.url ?? "Entry"} tools={tools} onClose={() => go({ ...route, open: undefined })}>
      {error && <Problem error={error} />}
      {entry && (
        <>
          <Pairs pairs={entry.general} />
          <Headers title="Request headers" headers={entry.requestHeaders} />
          <Headers title="Response headers" headers={entry.responseHeaders} />
          <details class="fold" open>
            <summary>Body</summary>
            {!entry.body && <p class="hint">The response has no body.</p>}
            {entry.body && (
              <Preview
                url={apiUrl("cacheBody", { ...parameters, version: entry.body.version })}
                type={entry.body.type}
                size={entry.body.size}
                name={entry.url.split(/[?#]/)[0].split("/").at(-1) || "index"}
              />
            )}
          </details>
        </>
      )}
    </Details>
  );
}

function Cache({ route }: { route: Route }) {
  const { root, name = "", search, open } = route;
  const tools = (
    <>
      <SearchField label="Search URLs" value={search} onSearch={(search) => go({ ...route, search }, "replace")} />
      {!isReadOnly() && <button type="button" onClick={() => deleteCache(route)}>Delete cache</button>}
    </>
  );
  return (
    <>
      <View
        title={
          <>
            {nameOf(name)} <small>cache {inBucket(root)}</small>
          </>
        }
        tools={tools}
      >
        <List
          label="Entries"
          query="cache"
          parameters={{ ...parametersOf(route), search }}
          columns={COLUMNS}
          unit={["entry", "entries"]}
          whenEmpty={search ? "No URL matches." : "This cache is empty."}
          open={open}
          onOpen={({ id }) => go({ ...route, open: id })}
          keys={isReadOnly() ? {} : { Delete: ({ id, url }) => deleteEntry(route, id, url) }}
        />
      </View>
      {open && <Entry key={`${root} ${name} ${open}`} route={route} />}
    </>
  );
}

export const CACHE_VIEWS: Views = { cache: Cache };
