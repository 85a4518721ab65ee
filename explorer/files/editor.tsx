// Editing a text file.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { FileDetails } from "../../lib/explore/files/answers.ts";
import { refresh } from "../app/live.ts";
import type { Route } from "../app/route.ts";
import { act, ask, request, ServerError } from "../app/server.ts";
import { askUser } from "../parts/dialog.tsx";
import { formatSize, nameOf } from "../parts/text.ts";
import { mayDiscard, useUnsaved } from "../parts/unsaved.ts";
import { decode, encode, type StoredText } from "./edited_text.ts";
import { encodePath, fileUrl, namesOf } from "./paths.ts";

/** A browser's text field is too slow with more. */
const MAX_BYTES = 2 * 1024 * 1024;

/** The version of a file from which an edit starts. */
export type Original = StoredText & { etag: string };

/** @throws {Error} Unless the file can be edited. */
export async function readOriginal(names: string[]): Promise<Original> {
  const response = await request(fileUrl(names), { cache: "no-store" });
  if (Number(response.headers.get("content-length")) > MAX_BYTES) {
    await response.body!.cancel();
    throw new Error(`Only a file of up to ${formatSize(MAX_BYTES)} can be edited here.`);
  }
  const stored = decode(new Uint8Array(await response.arrayBuffer()));
  if (!stored) throw new Error("It is not text.");
  return { ...stored, etag: response.headers.get("etag")! };
}

function base64Of(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** Returns false if there is a newer version, which the user wants to keep. */
async function store(names: string[], bytes: Uint8Array, etag: string): Promise<boolean> {
  const path = encodePath(names);
  const replace = (etag: string) => act("saveFile", { path, etag, base64: base64Of(bytes) });
  try {
    await replace(etag);
    return true;
  } catch (error) {
    if (!(error instanceof ServerError && error.status === 412)) throw error;
  }
  const text = `${nameOf(names.at(-1)!)} has changed since you began to edit it. Overwrite the newer version?`;
  const run = async () => replace((await ask<FileDetails>("file", { path })).etag);
  return await askUser({ text, choices: ["Overwrite"], isDangerous: true, run }) !== undefined;
}

interface EditorProps {
  names: string[];
  original: Original;
  /** The ETag that the file has now. */
  latest: string | undefined;
  onDone(): void;
}

export function Editor({ names, original, latest, onDone }: EditorProps) {
  const name = nameOf(names.at(-1)!);
  const field = useRef<HTMLTextAreaElement>(null);
  const [isUnsaved, setUnsaved] = useState(false);
  const [isSaving, setSaving] = useState(false);
  const [problem, setProblem] = useState<string>();
  // What was on show may have been older than what is being edited.
  const [shownBefore] = useState(latest);
  const isOutdated = !isSaving && ![undefined, original.etag, shownBefore].includes(latest);

  const stays = (to: Route) => to.view === "folder" && fileUrl(namesOf(to, to.file)) === fileUrl(names);
  useUnsaved(isUnsaved, name, stays);
  useLayoutEffect(() => {
    field.current!.value = original.text;
    field.current!.setSelectionRange(0, 0);
    field.current!.focus();
  }, []);

  async function save() {
    if (isSaving) return;
    setSaving(true);
    setProblem(undefined);
    try {
      if (!isUnsaved || await store(names, encode(original, field.current!.value), original.etag)) onDone();
    } catch (error) {
      setProblem(`Could not save. ${(error as Error).message}`);
    }
    setSaving(false);
    refresh();
  }
  async function cancel() {
    if (!isUnsaved || await mayDiscard(name)) onDone();
  }
  function onKey(event: KeyboardEvent) {
    const command = event.key === "Escape" ? cancel : event.key === "s" && (event.ctrlKey || event.metaKey) && save;
    if (!command) return;
    event.preventDefault();
    event.stopPropagation();
    command();
  }
  return (
    <div class="file-editor" onKeyDown={onKey}>
      <div role="alert">
        {isOutdated && <p class="problem">The file has changed since you began to edit it.</p>}
        {problem && <p class="problem">{problem}</p>}
      </div>
      <textarea
        ref={field}
        aria-label={`Text of ${name}`}
        spellcheck={false}
        readOnly={isSaving}
        onInput={({ currentTarget }) => setUnsaved(currentTarget.value !== original.text)}
      />
      <div class="tools">
        <button type="button" class="primary" title="Ctrl+S" onClick={save}>Save</button>
        <button type="button" onClick={cancel}>Cancel</button>
      </div>
    </div>
  );
}
