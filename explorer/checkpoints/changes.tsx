// What has changed since a checkpoint.
import { useState } from "preact/hooks";
import type { ChangeDetails, ChangeRow } from "../../lib/explore/checkpoints/answers.ts";
import { useAnswer } from "../app/live.ts";
import { go, type Route } from "../app/route.ts";
import { asName } from "../app/server.ts";
import { type Column, List } from "../parts/list.tsx";
import { Pairs } from "../parts/pairs.tsx";
import { Details, Problem, SearchField, View } from "../parts/panels.tsx";
import { nameOf } from "../parts/text.ts";
import { CheckpointButtons } from "./actions.tsx";
import { TextDiff } from "./text_diff.tsx";

const KINDS: Record<string, string> = { directory: "folder", sharedStorage: "Shared Storage", serviceWorker: "worker" };
const MAX_NAME_LENGTH = 2000;

const typeOf = ({ type, renamedFrom }: ChangeRow) => renamedFrom ? "renamed" : type;
const titleOf = ({ path, name, root }: ChangeRow) => nameOf((path ?? name ?? root).slice(0, MAX_NAME_LENGTH));

function kindOf({ type, kind, target, oldTarget }: ChangeRow): string {
  return (type === "removed" ? oldTarget : target) === undefined ? KINDS[kind] ?? kind : "link";
}

/** What is known of an entry beyond its bytes. */
function factsOf({ type, renamedFrom, mode, oldMode, target, oldTarget }: ChangeRow): [string, string][] {
  const octal = (mode: number | undefined) => mode?.toString(8).padStart(3, "0");
  const course = (...sides: (string | undefined)[]) => [...new Set(sides.filter(Boolean))].join(" → ");
  const targets = type === "changed" && (oldTarget ?? target) ? [oldTarget ?? "no link", target ?? "no link"] : [];
  const facts: [string, string][] = [
    ["from", renamedFrom ?? ""],
    ["mode", course(octal(oldMode), octal(mode))],
    ["target", course(...targets) || course(oldTarget, target)],
  ];
  return facts.filter(([, value]) => value);
}

function NameCell(change: ChangeRow) {
  const facts = factsOf(change).map(([name, value]) => `${name} ${nameOf(value)}`).join(", ");
  return <span title={`${titleOf(change)} ${facts}`}>{titleOf(change)} {facts && <small>{facts}</small>}</span>;
}

const COLUMNS: Column<ChangeRow>[] = [
  { title: "Change", width: "92px", cell: (change) => <span class={`badge ${typeOf(change)}`}>{typeOf(change)}</span> },
  { title: "Name", width: "minmax(0, 2fr)", cell: NameCell },
  { title: "Kind", width: "124px", class: "quiet", cell: kindOf },
  {
    title: "Bucket",
    width: "minmax(128px, 1fr)",
    class: "quiet",
    cell: ({ root }) => <span title={root}>{root}</span>,
  },
];

function Change({ route }: { route: Route }) {
  /** Where each of the parts begins, up to the one on show. */
  const [trail, setTrail] = useState([0]);
  const parameters = { origin: route.origin, name: asName(route.name), id: route.open, from: trail.at(-1) };
  const { value, error } = useAnswer<ChangeDetails>("change", parameters);
  const { change, comparisons = [], next } = value ?? {};
  const tools = (trail.length > 1 || next !== undefined) && (
    <>
      <button type="button" onClick={() => trail.length > 1 && setTrail(trail.slice(0, -1))}>Previous</button>
      <span class="hint">Part {trail.length}{value && next === undefined && ", the last"}</span>
      <button type="button" onClick={() => next !== undefined && setTrail([...trail, next])}>Next</button>
    </>
  );
  return (
    <Details
      title={change ? titleOf(change) : "Change"}
      tools={tools}
      onClose={() => go({ ...route, open: undefined })}
    >
      {error && <Problem error={error} />}
      {change && <Pairs pairs={[[typeOf(change), `${kindOf(change)} in ${change.root}`], ...factsOf(change)]} />}
      {comparisons.map((comparison, i) => <TextDiff key={comparison.title ?? i} {...comparison} />)}
    </Details>
  );
}

export function Changes({ route }: { route: Route }) {
  const { origin, name = "", search, open } = route;
  const tools = (
    <>
      <SearchField label="Search changes" value={search} onSearch={(search) => go({ ...route, search }, "replace")} />
      <CheckpointButtons origin={origin} name={name} />
    </>
  );
  return (
    <>
      <View title={`Changes since ${nameOf(name)}`} tools={tools}>
        <List
          label="Changes"
          query="diff"
          parameters={{ origin, name: asName(name), search, joinRenames: true }}
          columns={COLUMNS}
          unit={["change"]}
          whenEmpty={search ? "No change matches." : "Nothing has changed."}
          open={open}
          onOpen={({ id }) => go({ ...route, open: id })}
        />
      </View>
      {open && <Change key={`${name} ${open}`} route={route} />}
    </>
  );
}
