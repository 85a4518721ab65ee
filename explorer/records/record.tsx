// The details of a record: the tree of its value, what edits that, and the preview of a Blob in it.
import { useState } from "preact/hooks";
import type { Edit, Typed } from "../../lib/explore/records/answers.ts";
import { isReadOnly, useFollowed } from "../app/live.ts";
import { apiUrl, ask } from "../app/server.ts";
import { Preview } from "../files/preview.tsx";
import { attempt } from "../parts/notices.tsx";
import { Details, Problem } from "../parts/panels.tsx";
import { nameOf } from "../parts/text.ts";
import { type Draft, Editor } from "./editor.tsx";
import type { Place } from "./place.ts";
import { Tree } from "./tree.tsx";
import { type LoadedTree, TOP_ID, trailOf, TreeLoader, type TreeRow } from "./tree_rows.ts";

const MAX_TITLE_KEY = 60;

interface ValueProps {
  place: Place;
  tree: LoadedTree;
  onToggle(row: TreeRow): void;
  onEdit(draft: Draft): void;
}

function Value({ place, tree: { rows, version }, onToggle, onEdit }: ValueProps) {
  const [selected, setSelected] = useState<TreeRow>();
  const rowLike = (row: TreeRow | undefined) => rows.find(({ id }) => id === (row?.id ?? TOP_ID));
  const current = rowLike(selected) ?? rowLike(selected?.parent) ?? rows[0];
  const { node } = current;

  function command(action: Edit["action"], isPossible: unknown) {
    if (!isPossible || current.range || isReadOnly()) return undefined;
    return () =>
      attempt("begin the edit", async () => {
        const value: Typed = action === "change"
          ? await ask("typedValue", { ...place, version, address: node.address })
          : { type: "Text", text: "" };
        onEdit({ action, trail: trailOf(current), version, node, value });
      });
  }
  const change = command("change", node.canChange);
  const add = command("add", node.adds);
  const remove = command("remove", node.canRemove);
  const blobUrl = node.blob && apiUrl("blob", { ...place, version, number: node.blob.number });
  return (
    <>
      {!isReadOnly() && (
        <div class="tools part-tools">
          <button type="button" title="F2" disabled={!change} onClick={change}>Change</button>
          <button type="button" title="+" disabled={!add} onClick={add}>Add</button>
          <button type="button" title="Delete" disabled={!remove} onClick={remove}>Remove</button>
        </div>
      )}
      <Tree
        rows={rows}
        current={current}
        onSelect={setSelected}
        onToggle={onToggle}
        keys={{ F2: change, "+": add, Delete: remove }}
      />
      {node.blob && (
        <div class="blob">
          <Preview key={current.id} {...node.blob} url={blobUrl!} />
        </div>
      )}
    </>
  );
}

/** For a key that the title has no room for. */
function WholeKey({ place }: { place: Place }) {
  const [text, setText] = useState<string>();
  const load = () => text ?? attempt("read the key", async () => setText(await ask<string>("wholeKey", place)));
  return (
    <details onToggle={load}>
      <summary>The whole key</summary>
      <pre>{text && nameOf(text)}</pre>
    </details>
  );
}

export function RecordDetails(props: { place: Place; onDelete(key: string): void; onClose(): void }) {
  const { place, onDelete, onClose } = props;
  const [loader] = useState(() => new TreeLoader(place));
  const [toggles, setToggles] = useState(0);
  const [draft, setDraft] = useState<Draft>();
  const [key, setKey] = useState<string>();
  const { value: tree, error } = useFollowed("", async (signal) => {
    const loaded = await loader.load(signal);
    // The title still names the record once that has been deleted.
    setKey(loaded.key);
    return loaded;
  }, toggles);

  function toggle({ id }: TreeRow) {
    if (!loader.expanded.delete(id)) loader.expanded.add(id);
    setToggles((count) => count + 1);
  }

  return (
    <Details
      title={key === undefined ? "Record" : `Record ${nameOf(key)}`}
      tools={tree && !isReadOnly() && <button type="button" onClick={() => onDelete(tree.key)}>Delete record</button>}
      onClose={onClose}
    >
      {error && <Problem error={error} />}
      {tree && tree.key.length > MAX_TITLE_KEY && <WholeKey place={place} />}
      {tree && <Value place={place} tree={tree} onToggle={toggle} onEdit={setDraft} />}
      {draft && <Editor place={place} draft={draft} onClose={() => setDraft(undefined)} />}
    </Details>
  );
}
