// Searching an object store: the fields, and the progress of a search of values.
import { useEffect, useMemo, useState } from "preact/hooks";
import type { SearchProgress, StoreFacts } from "../../lib/explore/records/answers.ts";
import { go, route as currentRoute } from "../app/route.ts";
import { ask, asName } from "../app/server.ts";
import { SearchField } from "../parts/panels.tsx";
import { counted, nameOf } from "../parts/text.ts";
import { placeOf, type RecordsRoute } from "./place.ts";

const KEY_HINT = 'Such as 42, text, "exact text", 2024-05-31 or [1, a]';

export function SearchBar({ route, indexes }: { route: RecordsRoute; indexes: StoreFacts["indexes"] }) {
  const { by = "key" } = route;
  // A field reports after a pause, by when another may have changed the route.
  const set = (change: Partial<RecordsRoute>) => go({ ...currentRoute.value, ...change }, "replace");
  return (
    <div class="tools search-bar" role="search" title={by === "value" ? undefined : KEY_HINT}>
      <select
        aria-label="Search by"
        value={by}
        onChange={({ currentTarget }) => set({ by: currentTarget.value as typeof by })}
      >
        <option value="key">Key</option>
        <option value="range">Range of keys</option>
        <option value="value">Text in the value</option>
      </select>
      {by !== "value" && indexes.length > 0 && (
        <select
          aria-label="Index"
          value={indexes.findIndex(({ name }) => name === route.index)}
          onChange={({ currentTarget }) => set({ index: indexes[Number(currentTarget.value)]?.name })}
        >
          <option value={-1}>Primary key</option>
          {indexes.map(({ name }, i) => <option key={name} value={i}>Index {nameOf(name)}</option>)}
        </select>
      )}
      {by === "range" && <SearchField label="From" value={route.lower} onSearch={(lower) => set({ lower })} />}
      {by === "range" && <SearchField label="To" value={route.upper} onSearch={(upper) => set({ upper })} />}
      {by !== "range" && (
        <SearchField
          label={`Search ${by}s`}
          value={route.search}
          onSearch={(search) => set({ search })}
        />
      )}
    </div>
  );
}

interface ValueSearch {
  /** Undefined unless values are being searched. */
  id: string | undefined;
  progress?: SearchProgress;
  error?: Error;
  isRunning: boolean;
  cancel(): void;
  restart(): void;
}

/** The server searches only while it is asked to go on. */
export function useValueSearch(route: RecordsRoute): ValueSearch {
  const text = route.by === "value" ? route.search : undefined;
  const [round, setRound] = useState(0);
  const run = useMemo(() => ({ id: crypto.randomUUID(), controller: new AbortController() }), [text, round]);
  const [latest, setLatest] = useState<{ id?: string; progress?: SearchProgress; error?: Error }>({});
  const { id, controller } = run;

  useEffect(() => {
    async function search() {
      const parameters = { ...placeOf(route), id, text: asName(text) };
      for (let isDone = false; !isDone;) {
        const progress = await ask<SearchProgress>("searchValues", parameters, controller.signal);
        setLatest({ id, progress });
        isDone = progress.isDone;
      }
    }
    if (text) search().catch((error) => controller.signal.aborted || setLatest({ id, error }));
    return () => controller.abort();
  }, [run]);

  const { progress, error } = latest.id === id ? latest : {} as typeof latest;
  return {
    id: text ? id : undefined,
    progress,
    error,
    isRunning: !progress?.isDone && !error && !controller.signal.aborted,
    cancel() {
      controller.abort();
      setLatest({ id, progress });
    },
    restart: () => setRound(round + 1),
  };
}

export function SearchState({ search }: { search: ValueSearch }) {
  const { progress: { searched = 0, total = 0, isDone = false } = {}, error, isRunning } = search;
  const share = `${searched.toLocaleString()} of ${counted(total, "record")}`;
  const outcome = isDone ? `Searched ${counted(searched, "record")}.` : `Cancelled after ${share}.`;
  return (
    <div class="tools search-state">
      {isRunning && <progress aria-label="Records searched" value={searched} max={total || 1} />}
      {isRunning && <span class="quiet">{total > 0 && share}</span>}
      <span class={error ? "problem" : "quiet"} role="status">{!isRunning && (error?.message ?? outcome)}</span>
      <button type="button" onClick={isRunning ? search.cancel : search.restart}>
        {isRunning ? "Cancel" : "Search again"}
      </button>
    </div>
  );
}
