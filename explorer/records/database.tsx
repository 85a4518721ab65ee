// A database as a whole: its object stores, and its deletion.
import type { DatabaseFacts, StoreFacts } from "../../lib/explore/records/answers.ts";
import { isReadOnly, useAnswer } from "../app/live.ts";
import { hrefOf, type Route } from "../app/route.ts";
import { act } from "../app/server.ts";
import { inBucket } from "../origins/names.ts";
import { confirmDeletion } from "../parts/dialog.tsx";
import { Problem, View } from "../parts/panels.tsx";
import { nameOf } from "../parts/text.ts";
import { placeOf } from "./place.ts";

const pathText = (keyPath: string | readonly string[]) => JSON.stringify(keyPath);

export function useDatabase(route: Route) {
  return useAnswer<DatabaseFacts>("database", { ...placeOf(route), name: undefined });
}

export function DeletionState({ facts }: { facts: DatabaseFacts | undefined }) {
  return (
    <div role="status">
      {facts?.isBeingDeleted && (
        <p class="waiting">
          The deletion is blocked: an app still has this database open. It will be deleted once the app closes it.
        </p>
      )}
      {facts?.failure && <p class="problem">The database could not be deleted. {facts.failure}</p>}
    </div>
  );
}

export function Schema({ store: { keyPath, nextKey, indexes } }: { store: StoreFacts }) {
  return (
    <dl class="schema">
      <div>
        <dt>Key path</dt>
        <dd>{keyPath === null ? "none" : <code>{pathText(keyPath)}</code>}</dd>
      </div>
      <div>
        <dt>Key generator</dt>
        <dd>{nextKey === undefined ? "none" : `next is ${nextKey}`}</dd>
      </div>
      {indexes.map(({ name, keyPath, unique, multiEntry }) => (
        <div key={name}>
          <dt>Index {nameOf(name)}</dt>
          <dd>
            <code>{pathText(keyPath)}</code>
            {unique && ", unique"}
            {multiEntry && ", multi-entry"}
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function Database({ route }: { route: Route }) {
  const { value: facts, error } = useDatabase(route);
  const name = nameOf(route.database ?? "");
  const remove = () =>
    confirmDeletion(`the database ${name} with all its records`, () => act("deleteDatabase", placeOf(route)));
  return (
    <View
      title={<>{name} {facts && <small>version {facts.version} {inBucket(route.root)}</small>}</>}
      tools={facts && !isReadOnly() && <button type="button" onClick={remove}>Delete database</button>}
    >
      <DeletionState facts={facts} />
      {error && <Problem error={error} />}
      {facts?.stores.length === 0 && <p class="empty">This database has no object store.</p>}
      {facts?.stores.map((store) => (
        <div key={store.name} class="object-store">
          <h2>
            <a href={hrefOf({ ...route, name: store.name })}>{nameOf(store.name)}</a>
          </h2>
          <Schema store={store} />
        </div>
      ))}
    </View>
  );
}
