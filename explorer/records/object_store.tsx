// The records of an object store, and the one that is open.
import { useEffect, useState } from "preact/hooks";
import type { RecordRow } from "../../lib/explore/records/answers.ts";
import { isReadOnly } from "../app/live.ts";
import { go, hrefOf } from "../app/route.ts";
import { act, ask, asName, type Parameters } from "../app/server.ts";
import { inBucket } from "../origins/names.ts";
import { confirmDeletion } from "../parts/dialog.tsx";
import { type Column, List } from "../parts/list.tsx";
import { View } from "../parts/panels.tsx";
import { formatSize, nameOf } from "../parts/text.ts";
import { DeletionState, Schema, useDatabase } from "./database.tsx";
import { type Place, placeOf, type RecordsRoute } from "./place.ts";
import { RecordDetails } from "./record.tsx";
import { SearchBar, SearchState, useValueSearch } from "./search.tsx";

/** The list leaves large values unread, so that only those in sight are ever read. */
function ValueCell({ place, row }: { place: Place; row: RecordRow }) {
  const [preview, setPreview] = useState<string>();
  useEffect(() => {
    if (!row.isUnread) return;
    const controller = new AbortController();
    // If this fails, the row goes on showing the value's length.
    ask<string>("recordPreview", { ...place, record: row.record }, controller.signal).then(setPreview, () => {});
    return () => controller.abort();
  }, [row.version, row.isUnread]);
  return <code>{nameOf((row.isUnread && preview) || row.value)}</code>;
}

function columnsFor(place: Place, index: string | undefined): Column<RecordRow>[] {
  const width = "minmax(70px, 1fr)";
  const columns: Column<RecordRow>[] = [
    { title: "Key", width, cell: ({ key }) => <code class="record-key">{nameOf(key)}</code> },
    { title: "Value", width: "minmax(120px, 4fr)", cell: (row) => <ValueCell place={place} row={row} /> },
    { title: "Size", width: "90px", class: "number quiet", cell: ({ size }) => formatSize(size) },
  ];
  if (index === undefined) return columns;
  return [{ title: "Index key", width, cell: ({ indexKey }) => <code>{nameOf(indexKey!)}</code> }, ...columns];
}

export function ObjectStore({ route }: { route: RecordsRoute }) {
  const { origin, root, database, by = "key", lower, upper } = route;
  const place = placeOf(route);
  const { value: facts } = useDatabase(route);
  const store = facts?.stores.find(({ name }) => name === route.name);
  const search = useValueSearch(route);
  const index = by === "value" ? undefined : route.index;
  const filters: Parameters =
    { key: { search: route.search }, range: { lower, upper }, value: { found: search.id } }[by];
  const isFiltered = Object.values(filters ?? {}).some(Boolean);
  const name = nameOf(route.name!);
  const openRecord = route.open === undefined ? undefined : route.record ?? route.open;

  const close = () => go({ ...route, open: undefined, record: undefined });
  const clear = () => confirmDeletion(`all the records of ${name}`, () => act("clearRecords", place));
  async function remove({ record, key }: Pick<RecordRow, "record" | "key">) {
    const isDeleted = await confirmDeletion(
      `the record ${nameOf(key)}`,
      () => act("deleteRecord", { ...place, record }),
    );
    if (isDeleted && record === openRecord) close();
  }

  const databaseLink = <a href={hrefOf({ view: "records", origin, root, database })}>{nameOf(database ?? "")}</a>;
  return (
    <>
      <View
        title={
          <>
            {databaseLink} / {name} <small>{inBucket(root)}</small>
          </>
        }
        tools={store && !isReadOnly() && <button type="button" onClick={clear}>Delete all records</button>}
      >
        <DeletionState facts={facts} />
        {store && <Schema store={store} />}
        <SearchBar route={route} indexes={store?.indexes ?? []} />
        {search.id && <SearchState search={search} />}
        <List<RecordRow>
          label="Records"
          query="records"
          parameters={{ ...place, index: asName(index), ...filters }}
          revision={search.progress?.searched}
          columns={columnsFor(place, index)}
          unit={index === undefined ? ["record"] : ["entry", "entries"]}
          whenEmpty={search.id && search.isRunning ? "None so far." : isFiltered ? "No record matches." : "No records."}
          open={route.open}
          onOpen={({ id, record }) => go({ ...route, open: id, record: record === id ? undefined : record })}
          keys={isReadOnly() ? {} : { Delete: remove }}
        />
      </View>
      {openRecord !== undefined && (
        <RecordDetails
          key={openRecord}
          place={{ ...place, record: openRecord }}
          onDelete={(key) => remove({ record: openRecord, key })}
          onClose={close}
        />
      )}
    </>
  );
}
