// The list of an origin's checkpoints.
import type { CheckpointRow } from "../../lib/explore/checkpoints/answers.ts";
import { isReadOnly } from "../app/live.ts";
import { go, type Route, type Views } from "../app/route.ts";
import { type Column, List } from "../parts/list.tsx";
import { View } from "../parts/panels.tsx";
import { formatSize, formatTime, nameOf } from "../parts/text.ts";
import { createCheckpoint, deleteCheckpoint } from "./actions.tsx";
import { Changes } from "./changes.tsx";

const COLUMNS: Column<CheckpointRow>[] = [
  { title: "Name", width: "minmax(0, 1fr)", cell: ({ name }) => nameOf(name) },
  { title: "Created", width: "190px", class: "quiet", cell: ({ created }) => formatTime(created) },
  { title: "Usage then", width: "100px", class: "number", cell: ({ usage }) => formatSize(usage) },
];

function Checkpoints({ route: { origin } }: { route: Route }) {
  const tools = !isReadOnly() && (
    <button type="button" class="primary" onClick={() => createCheckpoint(origin)}>Create checkpoint</button>
  );
  return (
    <View title="Checkpoints" tools={tools}>
      <List
        label="Checkpoints"
        query="checkpoints"
        parameters={{ origin }}
        columns={COLUMNS}
        unit={["checkpoint"]}
        whenEmpty="No checkpoints. One keeps a moment of this origin, to compare with or to go back to."
        onOpen={({ name }) => go({ view: "diff", origin, name })}
        keys={isReadOnly() ? {} : { Delete: ({ name }) => deleteCheckpoint({ origin, name }) }}
      />
    </View>
  );
}

export const CHECKPOINT_VIEWS: Views = { checkpoints: Checkpoints, diff: Changes };
