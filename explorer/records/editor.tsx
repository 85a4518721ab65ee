// The dialog in which one part of a value is changed, added or removed.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Edit, Typed, TypeName, ValueNode } from "../../lib/explore/records/answers.ts";
import { refresh } from "../app/live.ts";
import { act, ServerError } from "../app/server.ts";
import { nameOf } from "../parts/text.ts";
import { useUnsaved } from "../parts/unsaved.ts";
import type { Place } from "./place.ts";

const TYPES: TypeName[] = ["Text", "Number", "Boolean", "BigInt", "Date", "null", "undefined", "JSON"];

/** An edit as it begins, of the version that was on show then. */
export interface Draft extends Pick<Edit, "action" | "trail"> {
  version: string;
  node: ValueNode;
  value: Typed;
}

function titleOf({ action, node }: Draft): string {
  const name = nameOf(node.name);
  return { change: `Change ${name}`, add: `Add to ${name}`, remove: `Remove ${name}? This cannot be undone.` }[action];
}

export function Editor({ place, draft, onClose }: { place: Place; draft: Draft; onClose(): void }) {
  const { action, trail, version, node } = draft;
  const dialog = useRef<HTMLDialogElement>(null);
  const isBusy = useRef(false);
  const [name, setName] = useState("");
  const [value, setValue] = useState(draft.value);
  const [problem, setProblem] = useState<string>();
  const [isOutdated, setOutdated] = useState(false);
  useUnsaved(value !== draft.value, nameOf(node.name), () => false);
  useLayoutEffect(() => {
    dialog.current!.showModal();
    const field = dialog.current!.querySelector<HTMLInputElement>("input, textarea");
    field?.focus();
    field?.select();
  }, []);

  async function save(evenIfNewer: boolean) {
    if (isBusy.current) return;
    isBusy.current = true;
    try {
      await act("editRecord", { ...place, version, evenIfNewer, edit: { action, trail, name, value } satisfies Edit });
      dialog.current?.close();
    } catch (error) {
      setProblem((error as Error).message);
      if (error instanceof ServerError && error.status === 409) setOutdated(true);
    }
    isBusy.current = false;
    refresh();
  }

  function onSubmit(event: Event) {
    event.preventDefault();
    save(false);
  }

  const title = titleOf(draft);
  const replacesObject = action === "change" && node.kind === "object" && draft.value.type === "JSON";
  return (
    <dialog ref={dialog} class="value-editor" aria-label={title} onClose={onClose}>
      <form onSubmit={onSubmit}>
        <p>{title}</p>
        {replacesObject && <p class="hint">This replaces all that it has, and cannot be undone.</p>}
        {action === "add" && node.adds !== "item" && (
          <label>
            {node.adds === "key" ? "Key" : "Name"}
            <input value={name} onInput={({ currentTarget }) => setName(currentTarget.value)} />
          </label>
        )}
        {action !== "remove" && (
          <select
            aria-label="Type"
            value={value.type}
            onChange={({ currentTarget }) => setValue({ ...value, type: currentTarget.value as TypeName })}
          >
            {TYPES.map((type) => <option key={type}>{type}</option>)}
          </select>
        )}
        {action !== "remove" && value.type !== "null" && value.type !== "undefined" && (
          <>
            <textarea
              aria-label="New value"
              rows={5}
              spellcheck={false}
              value={value.text}
              onInput={({ currentTarget }) => setValue({ ...value, text: currentTarget.value })}
              onKeyDown={(event) => event.key === "Enter" && !event.shiftKey && !event.isComposing && onSubmit(event)}
            />
            <small>Enter saves. Shift+Enter begins a new line.</small>
          </>
        )}
        <div role="alert">{problem && <p class="problem">{problem}</p>}</div>
        <div class="tools">
          <button type="button" onClick={() => dialog.current!.close()}>Cancel</button>
          {isOutdated && <button type="button" onClick={() => save(true)}>Apply to the newer value</button>}
          <button type="submit" class={action === "remove" ? "danger" : "primary"}>
            {action === "remove" ? "Remove" : "Save"}
          </button>
        </div>
      </form>
    </dialog>
  );
}
