// An origin's service worker registrations.
import type { Registration, WorkerRow } from "../../lib/explore/origins/answers.ts";
import { useAnswer } from "../app/live.ts";
import { go, type Route } from "../app/route.ts";
import { type Column, List } from "../parts/list.tsx";
import { Pairs } from "../parts/pairs.tsx";
import { Details, Problem, View } from "../parts/panels.tsx";

const COLUMNS: Column<WorkerRow>[] = [
  { title: "Scope", width: "minmax(0, 2fr)", cell: ({ scope }) => scope },
  {
    title: "Workers",
    width: "130px",
    cell: ({ active, waiting }) => [active && "active", waiting && "waiting"].filter(Boolean).join(", "),
  },
  { title: "Bucket", width: "minmax(0, 1fr)", class: "quiet", cell: ({ root }) => root },
];

function RegistrationDetails({ route }: { route: Route }) {
  const { value, error } = useAnswer<Registration>("registration", { origin: route.origin, id: route.open });
  return (
    <Details title={value?.scope ?? "Registration"} onClose={() => go({ ...route, open: undefined })}>
      {error && <Problem error={error} />}
      {value && <Pairs pairs={value.facts} />}
      {value?.scripts.map(({ state, url, text }) => (
        <details key={`${state} ${url}`} class="fold">
          <summary>
            {url} <small>{state}</small>
          </summary>
          <pre class="block">{text}</pre>
        </details>
      ))}
    </Details>
  );
}

export function Workers({ route }: { route: Route }) {
  return (
    <>
      <View title="Service workers">
        <List
          label="Registrations"
          query="workers"
          parameters={{ origin: route.origin }}
          columns={COLUMNS}
          unit={["registration"]}
          whenEmpty="No service worker is registered."
          open={route.open}
          onOpen={({ id }) => go({ ...route, open: id })}
        />
      </View>
      {route.open && <RegistrationDetails key={route.open} route={route} />}
    </>
  );
}
