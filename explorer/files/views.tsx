// The view of a folder.
import { Fragment } from "preact";
import type { EntryRow } from "../../lib/explore/files/answers.ts";
import { isReadOnly } from "../app/live.ts";
import { go, hrefOf, type Route, type Views } from "../app/route.ts";
import { download, DownloadLink } from "../parts/download.tsx";
import { type Column, List } from "../parts/list.tsx";
import { SearchField, View } from "../parts/panels.tsx";
import { counted, formatSize, formatTime, nameOf } from "../parts/text.ts";
import { makeFolder, remove, rename } from "./changes.ts";
import { chooseUpload, useDrops } from "./choosing.ts";
import { FileDetailsPanel, modeOf } from "./details.tsx";
import { archiveUrl, encodePath, fileUrl, namesOf } from "./paths.ts";

/** Another folder of the same file system, in the same order. */
function folderAt({ origin, root, sort, descending }: Route, path: string[]): Route {
  return { view: "folder", origin, root, path, sort, descending };
}

function Breadcrumbs({ route }: { route: Route }) {
  const { root = "", path = [] } = route;
  return (
    <>
      {[root, ...path].map((name, depth) => (
        <Fragment key={depth}>
          {depth > 0 && <span class="quiet separator">/</span>}
          <a href={hrefOf(folderAt(route, path.slice(0, depth)))}>{nameOf(name)}</a>
        </Fragment>
      ))}
    </>
  );
}

function downloadEntry(route: Route, { id, name, isFolder }: EntryRow): void {
  const names = namesOf(route, id);
  if (isFolder) download(archiveUrl(names), `${name}.tar`);
  else download(fileUrl(names), name);
}

/** What can be done to an entry, with the key for it. */
function commandsFor(route: Route) {
  const all = [
    { title: "Download", key: "d", run: (entry: EntryRow) => downloadEntry(route, entry) },
    { title: "Rename", key: "F2", run: (entry: EntryRow) => rename(route, entry) },
    { title: "Delete", key: "Delete", run: (entry: EntryRow) => remove(route, entry) },
  ];
  return isReadOnly() ? all.slice(0, 1) : all;
}

function nameCell({ id, name, isFolder, target }: EntryRow) {
  const kind = isFolder ? "folder" : target === undefined ? "file" : "link";
  return (
    <span title={nameOf(id)}>
      <span class={kind}>{nameOf(name)}</span>
      {target !== undefined && <small>→ {nameOf(target)}</small>}
      {id !== name && <small>in {nameOf(id.slice(0, -name.length - 1))}</small>}
    </span>
  );
}

function columnsFor(route: Route): Column<EntryRow>[] {
  const { sort = "name", descending } = route;
  const sortedBy = (by: string): Pick<Column<EntryRow>, "sorted" | "onSort"> => ({
    sorted: sort !== by ? undefined : descending ? "descending" : "ascending",
    onSort: () => go({ ...route, sort: by, descending: sort === by && !descending || undefined }, "replace"),
  });
  const sizeCell = ({ isFolder, size }: EntryRow) => isFolder ? counted(size, "item") : formatSize(size);
  const timeCell = ({ modified }: EntryRow) => formatTime(modified);
  // The keyboard has the keys, so Tab need not stop at every row.
  const buttons = (entry: EntryRow) =>
    commandsFor(route).map(({ title, key, run }) => (
      <button
        type="button"
        key={key}
        class={title.toLowerCase()}
        tabIndex={-1}
        title={`${title} (${key})`}
        aria-label={`${title} ${nameOf(entry.name)}`}
        onClick={() => run(entry)}
      />
    ));
  return [
    { title: "Name", width: "minmax(0, 1fr)", cell: nameCell, ...sortedBy("name") },
    { title: "Size", width: "104px", class: "number", cell: sizeCell, ...sortedBy("size") },
    { title: "Modified", width: "var(--time)", class: "quiet time", cell: timeCell, ...sortedBy("modified") },
    { title: "Mode", width: "var(--mode)", class: "quiet mode", cell: (entry) => <code>{modeOf(entry)}</code> },
    { title: "Actions", width: "92px", class: "commands", cell: buttons },
  ];
}

/** They have a line of their own, so that the rows stay in their places when a file is opened beside them. */
function Tools({ route }: { route: Route }) {
  const names = namesOf(route);
  return (
    <div class="tools folder-tools">
      <DownloadLink url={archiveUrl(names)} name={`${names.at(-1)}.tar`}>Download folder</DownloadLink>
      {!isReadOnly() && (
        <>
          <button type="button" onClick={() => makeFolder(route)}>New folder</button>
          <button type="button" onClick={() => chooseUpload(names, "folder")}>Upload folder</button>
          <button type="button" class="primary" onClick={() => chooseUpload(names, "files")}>Upload files</button>
        </>
      )}
    </div>
  );
}

function Folder({ route }: { route: Route }) {
  const { path = [], sort, descending, search, file } = route;
  const names = namesOf(route);
  const isDropping = useDrops(isReadOnly() ? undefined : names);

  function open({ id, isFolder }: EntryRow) {
    go(isFolder ? folderAt(route, [...path, ...id.split("/")]) : { ...route, file: id });
  }
  // The list's own keys need a row, and a folder may have none.
  function onKey({ key, target }: KeyboardEvent) {
    const goesUp = key === "Backspace" && (target as Element).role === "grid" && path.length > 0;
    if (goesUp) go(folderAt(route, path.slice(0, -1)));
  }
  const onSearch = (text?: string) => go({ ...route, search: text }, "replace");
  const searchField = <SearchField key={encodePath(names)} label="Search by name" value={search} onSearch={onSearch} />;
  const whenEmpty = `This folder is empty.${isReadOnly() ? "" : " Drop files here to upload them."}`;
  return (
    <>
      <View title={<Breadcrumbs route={route} />} tools={searchField}>
        <Tools route={route} />
        <div class={isDropping ? "entries dropping" : "entries"} onKeyDown={onKey}>
          <List<EntryRow>
            label="Files"
            query="folder"
            parameters={{ path: encodePath(names), sort, descending, search }}
            columns={columnsFor(route)}
            unit={search ? ["match", "matches"] : ["entry", "entries"]}
            whenEmpty={search ? "No name in this folder, or below it, has that text." : whenEmpty}
            open={file}
            onOpen={open}
            keys={Object.fromEntries(commandsFor(route).map(({ key, run }) => [key, run]))}
          />
        </div>
      </View>
      {file !== undefined && <FileDetailsPanel key={encodePath(namesOf(route, file))} route={route} file={file} />}
    </>
  );
}

export const FILE_VIEWS: Views = { folder: Folder };
