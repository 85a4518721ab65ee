// Adding and editing an item of localStorage.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { LocalItem } from "../../lib/explore/local/answers.ts";
import { refresh } from "../app/live.ts";
import type { Route } from "../app/route.ts";
import { act, ServerError } from "../app/server.ts";
import { askUser } from "../parts/dialog.tsx";
import { nameOf } from "../parts/text.ts";
import { mayDiscard, useUnsaved } from "../parts/unsaved.ts";

/** A text field would change or hide a carriage return, another control character, or half of a surrogate pair. */
export function needsEscapes(value: string): boolean {
  return /[^\P{Cc}\n\t]|\p{Surrogate}/u.test(value);
}

/** The inside of a JSON string, but with real line breaks and quotes. */
export function withEscapes(value: string): string {
  const spell = (mark: string) => mark.charCodeAt(0).toString(16).padStart(4, "0");
  const escape = (mark: string) => ({ "\\": "\\\\", "\r": "\\r" })[mark] ?? `\\u${spell(mark)}`;
  return value.replace(/\\|[^\P{Cc}\n\t]|\p{Surrogate}/gu, escape);
}

/** @throws {Error} If a backslash begins no escape. */
function withoutEscapes(text: string): string {
  return text.replace(/\\(?:[\\nrt]|u[\da-fA-F]{4})?/g, (escape) => {
    if (escape === "\\") {
      throw new Error("A backslash must be followed by another, by r, n or t, or by u and 4 digits.");
    }
    return JSON.parse(`"${escape}"`);
  });
}

export const ESCAPES_HINT = "It has characters that cannot be seen, so they and backslashes are written as escapes.";

/** Gives the item's id, or undefined if there is a newer value that the user wants to keep. */
async function store(item: object): Promise<string | undefined> {
  let id: string | undefined;
  const save = async (overwrite: boolean) => {
    id = (await act<{ id: string }>("saveLocalItem", { ...item, overwrite })).id;
  };
  await save(false).catch((error) => {
    if (!(error instanceof ServerError && error.status === 412)) throw error;
    const text = `${error.message} Store your value all the same?`;
    return askUser({ text, choices: ["Overwrite"], isDangerous: true, run: () => save(true) });
  });
  return id;
}

interface EditorProps {
  route: Route;
  /** What the edit starts from. Without it, an item is added. */
  original?: LocalItem;
  onDone(savedId?: string): void;
}

export function ItemEditor({ route, original, onDone }: EditorProps) {
  const what = original ? nameOf(original.key) : "the new item";
  const isEscaped = needsEscapes(original?.value ?? "");
  const form = useRef<HTMLFormElement>(null);
  const [firstText] = useState(() => isEscaped ? withEscapes(original!.value) : original?.value ?? "");
  const [text, setText] = useState(firstText);
  const [key, setKey] = useState(original?.key ?? "");
  const [isSaving, setSaving] = useState(false);
  const [problem, setProblem] = useState<string>();
  const isChanged = text !== firstText || key !== (original?.key ?? "");

  const stays = (to: Route) => to.view === route.view && to.origin === route.origin && to.open === route.open;
  useUnsaved(isChanged && !isSaving, what, stays);
  useLayoutEffect(() => form.current!.querySelector<HTMLElement>("input, textarea")!.focus(), []);

  async function save(event: Event) {
    event.preventDefault();
    if (isSaving) return;
    if (original && !isChanged) return onDone();
    setSaving(true);
    try {
      const value = isEscaped ? withoutEscapes(text) : text;
      const id = await store({ origin: route.origin, key, value, version: original?.version });
      if (id !== undefined) onDone(id);
    } catch (error) {
      setProblem(`Could not save. ${(error as Error).message}`);
    }
    setSaving(false);
    refresh();
  }
  async function cancel() {
    if (isChanged && !await mayDiscard(what)) return;
    // That has been answered, so the guard must have gone before the page goes elsewhere.
    setSaving(true);
    setTimeout(onDone);
  }
  function onKey(event: KeyboardEvent) {
    if (event.key === "s" && (event.ctrlKey || event.metaKey)) save(event);
    if (event.key !== "Escape") return;
    event.preventDefault();
    event.stopPropagation();
    cancel();
  }
  return (
    <form ref={form} class="item-editor" onSubmit={save} onKeyDown={onKey}>
      <div role="alert">{problem && <p class="problem">{problem}</p>}</div>
      {!original && (
        <input
          aria-label="Key"
          placeholder="Key"
          value={key}
          onInput={(event) => setKey(event.currentTarget.value)}
        />
      )}
      {isEscaped && <p class="hint">{ESCAPES_HINT}</p>}
      <textarea
        aria-label="Value"
        placeholder="Value"
        spellcheck={false}
        readOnly={isSaving}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <div class="tools">
        <button type="submit" class="primary" title="Ctrl+S">Save</button>
        <button type="button" onClick={cancel}>Cancel</button>
      </div>
    </form>
  );
}
