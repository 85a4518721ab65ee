// The list of origins, and the table of the views of origins.
import type { OriginRow } from "../../lib/explore/origins/answers.ts";
import { go, type Route, type Views } from "../app/route.ts";
import { type Column, List } from "../parts/list.tsx";
import { SearchField, View } from "../parts/panels.tsx";
import { originName } from "./names.ts";
import { Gauge, OriginUsage } from "./usage.tsx";
import { Workers } from "./workers.tsx";

const COLUMNS: Column<OriginRow>[] = [
  { title: "Origin", width: "minmax(0, 2fr)", cell: (row) => <span title={originName(row)}>{originName(row)}</span> },
  { title: "Storage", width: "minmax(120px, 1fr)", cell: ({ shared }) => <Gauge {...shared} /> },
  { title: "Persistent files", width: "minmax(120px, 1fr)", cell: ({ persistent }) => <Gauge {...persistent} /> },
];

function Origins({ route: { search } }: { route: Route }) {
  const onSearch = (search?: string) => go({ view: "origins", search }, "replace");
  return (
    <View title="Origins" tools={<SearchField label="Search origins" value={search} onSearch={onSearch} />}>
      <List
        label="Origins"
        query="origins"
        parameters={{ search }}
        columns={COLUMNS}
        unit={["origin"]}
        whenEmpty={search ? "No origin matches." : "Nothing has been stored yet."}
        onOpen={({ folder }) => go({ view: "origin", origin: folder })}
      />
    </View>
  );
}

export const ORIGIN_VIEWS: Views = { origins: Origins, origin: OriginUsage, workers: Workers };
