// localStorage: its items, and the one that is open.
import { useState } from "preact/hooks";
import type { LocalItem, LocalRow } from "../../lib/explore/local/answers.ts";
import { isReadOnly, useAnswer } from "../app/live.ts";
import { go, type Route, type Views } from "../app/route.ts";
import { act } from "../app/server.ts";
import { confirmDeletion } from "../parts/dialog.tsx";
import { type Column, List } from "../parts/list.tsx";
import { Details, Problem, SearchField, View } from "../parts/panels.tsx";
import { counted, nameOf } from "../parts/text.ts";
import { ESCAPES_HINT, ItemEditor, needsEscapes, withEscapes } from "./editor.tsx";

/** Stands in the route for the item that is being added. No id is like it. */
const NEW_ITEM = "new";
const CELL_LENGTH = 300;
/** A browser takes seconds to lay out millions of characters, so more than this are shown on request. */
const FIRST_LENGTH = 100_000;

const briefly = (text: string) => nameOf(text.slice(0, CELL_LENGTH));

const COLUMNS: Column<LocalRow>[] = [
  { title: "Key", width: "minmax(0, 1fr)", cell: ({ key }) => <code>{briefly(key)}</code> },
  { title: "Value", width: "minmax(0, 2fr)", cell: ({ value }) => <code>{briefly(value)}</code> },
  { title: "Length", width: "90px", class: "number quiet", cell: ({ length }) => length.toLocaleString() },
];

async function deleteItem(route: Route, id: string, key: string): Promise<void> {
  const run = () => act("deleteLocalItem", { origin: route.origin, id });
  const isGone = await confirmDeletion(`the item ${briefly(key)}`, run);
  if (isGone && route.open === id) go({ ...route, open: undefined }, "replace");
}

function Value({ value }: { value: string }) {
  const [isWhole, setWhole] = useState(false);
  const isCut = !isWhole && value.length > FIRST_LENGTH;
  const shown = isCut ? value.slice(0, FIRST_LENGTH) : value;
  const isEscaped = needsEscapes(value);
  return (
    <>
      <p class="hint item-facts">
        {counted(value.length, "character")}. {isEscaped && ESCAPES_HINT}
        {isCut && <button type="button" onClick={() => setWhole(true)}>Show all</button>}
      </p>
      <pre class="block">{isEscaped ? withEscapes(shown) : shown}{isCut && "…"}</pre>
    </>
  );
}

function Item({ route }: { route: Route }) {
  const { value: item, error } = useAnswer<LocalItem>("localItem", { origin: route.origin, id: route.open });
  const [edited, setEdited] = useState<LocalItem>();
  const key = (edited ?? item)?.key;
  const tools = item && !edited && !isReadOnly() && (
    <>
      <button type="button" onClick={() => setEdited(item)}>Edit</button>
      <button type="button" onClick={() => deleteItem(route, route.open!, item.key)}>Delete</button>
    </>
  );
  function endEditing() {
    setEdited(undefined);
    document.querySelector<HTMLElement>("[role=grid]")!.focus();
  }
  return (
    <Details
      title={key === undefined ? "Item" : briefly(key)}
      tools={tools}
      onClose={() => go({ ...route, open: undefined })}
    >
      {error && <Problem error={error} />}
      {edited && item && item.version !== edited.version && (
        <p class="problem" role="alert">The value has changed since you began to edit it.</p>
      )}
      {edited
        ? <ItemEditor route={route} original={edited} onDone={endEditing} />
        : item && <Value value={item.value} />}
    </Details>
  );
}

function NewItem({ route }: { route: Route }) {
  function show(open?: string) {
    go({ ...route, open }, "replace");
    document.querySelector<HTMLElement>("[role=grid]")!.focus();
  }
  return (
    <Details title="New item" onClose={show}>
      <ItemEditor route={route} onDone={show} />
    </Details>
  );
}

function Local({ route }: { route: Route }) {
  const { origin, search, open } = route;
  const onSearch = (search?: string) => go({ ...route, search }, "replace");
  const tools = (
    <>
      <SearchField label="Search items" value={search} onSearch={onSearch} />
      {!isReadOnly() && <button type="button" onClick={() => go({ ...route, open: NEW_ITEM })}>Add item</button>}
    </>
  );
  const Open = open === NEW_ITEM && !isReadOnly() ? NewItem : Item;
  return (
    <>
      <View title="localStorage" tools={tools}>
        <List
          label="Items"
          query="local"
          parameters={{ origin, search }}
          columns={COLUMNS}
          unit={["item"]}
          whenEmpty={search ? "No key or value matches." : "No items."}
          open={open}
          onOpen={({ id }) => go({ ...route, open: id })}
          keys={isReadOnly() ? {} : { Delete: ({ id, key }) => deleteItem(route, id, key) }}
        />
      </View>
      {open && <Open key={`${origin} ${open}`} route={route} />}
    </>
  );
}

export const LOCAL_VIEWS: Views = { local: Local };
