// The views of origins and checkpoints.
import { go, type Views } from "../app/route.ts";
import { List } from "../parts/list.tsx";
import { View } from "../parts/panels.tsx";

function Origins() {
  return (
    <View title="Origins">
      <List<{ id: string; origin: string }>
        label="Origins"
        query="origins"
        columns={[{ title: "Origin", width: "1fr", cell: ({ origin }) => origin }]}
        unit={["origin"]}
        whenEmpty="Nothing has been stored yet."
        onOpen={({ id }) => go({ view: "folder", origin: id, root: "opfs", path: [] })}
      />
    </View>
  );
}

export const ORIGIN_VIEWS: Views = { origins: Origins };
