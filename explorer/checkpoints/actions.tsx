// Creating, restoring and deleting checkpoints.
import { isReadOnly } from "../app/live.ts";
import { go } from "../app/route.ts";
import { act } from "../app/server.ts";
import { askUser, confirmDeletion } from "../parts/dialog.tsx";
import { nameOf } from "../parts/text.ts";

interface Named {
  origin: string | undefined;
  name: string;
}

export function createCheckpoint(origin: string | undefined): void {
  askUser({
    text: "Keep all that this origin has now, to compare with or to go back to.",
    field: { label: "Name", value: "" },
    choices: ["Create"],
    run: (name) => act("createCheckpoint", { origin, name }),
  });
}

function restoreCheckpoint({ origin, name }: Named): void {
  askUser({
    text: `Go back to ${nameOf(name)}? All that this origin has changed since then is lost, and the app's open ` +
      "files and databases are closed. This cannot be undone.",
    choices: ["Restore"],
    isDangerous: true,
    run: () => act("restoreCheckpoint", { origin, name }),
  });
}

export async function deleteCheckpoint({ origin, name }: Named): Promise<void> {
  const run = () => act("deleteCheckpoint", { origin, name });
  if (await confirmDeletion(`the checkpoint ${nameOf(name)}`, run)) go({ view: "checkpoints", origin });
}

export function CheckpointButtons(checkpoint: Named) {
  if (isReadOnly()) return null;
  return (
    <>
      <button type="button" onClick={() => restoreCheckpoint(checkpoint)}>Restore</button>
      <button type="button" onClick={() => deleteCheckpoint(checkpoint)}>Delete</button>
    </>
  );
}
