// The file that is open.
import { useState } from "preact/hooks";
import type { EntryRow, FileDetails } from "../../lib/explore/files/answers.ts";
import { isReadOnly, useAnswer } from "../app/live.ts";
import { go, type Route } from "../app/route.ts";
import { notify } from "../parts/notices.tsx";
import { Details, Problem } from "../parts/panels.tsx";
import { formatTime, nameOf } from "../parts/text.ts";
import { remove, rename } from "./changes.ts";
import { Editor, type Original, readOriginal } from "./editor.tsx";
import { encodePath, fileUrl, namesOf } from "./paths.ts";
import { Preview } from "./preview.tsx";

/** Such as "rwxr-xr-x", or the number if it has more than those bits. */
export function modeOf({ permissions }: EntryRow): string {
  if (permissions > 0o777) return permissions.toString(8);
  return [..."rwxrwxrwx"].map((letter, i) => permissions & (0o400 >> i) ? letter : "-").join("");
}

function Facts({ details }: { details: FileDetails }) {
  const { modified, lockedBy, target } = details;
  return (
    <>
      <p class="facts">
        Modified {formatTime(modified)}, <code>{modeOf(details)}</code>
      </p>
      {lockedBy && <p class="facts locked">An app has locked this file with {lockedBy}, so it cannot be changed.</p>}
      {target !== undefined && (
        <p>
          This is a symbolic link to <code>{nameOf(target)}</code>
        </p>
      )}
    </>
  );
}

export function FileDetailsPanel({ route, file }: { route: Route; file: string }) {
  const names = namesOf(route, file);
  const name = names.at(-1)!;
  const { value: details, error } = useAnswer<FileDetails>("file", { path: encodePath(names) });
  const [original, setOriginal] = useState<Original>();
  const isPlain = details !== undefined && details.target === undefined;

  function edit() {
    readOriginal(names).then(setOriginal, (error) => notify(`Could not edit ${nameOf(name)}. ${error.message}`));
  }
  function stopEditing() {
    setOriginal(undefined);
    document.querySelector<HTMLElement>("[role=grid]")?.focus();
  }
  const tools = details && !isReadOnly() && !original && (
    <>
      {isPlain && <button type="button" onClick={edit}>Edit</button>}
      <button type="button" onClick={() => rename(route, { ...details, id: file })}>Rename</button>
      <button type="button" onClick={() => remove(route, { ...details, id: file })}>Delete</button>
    </>
  );
  return (
    <Details title={nameOf(name)} tools={tools} onClose={() => go({ ...route, file: undefined })}>
      {error && <Problem error={error} />}
      {details && <Facts details={details} />}
      {original && <Editor names={names} original={original} latest={details?.etag} onDone={stopEditing} />}
      {!original && isPlain && (
        <Preview
          url={`${fileUrl(names)}?${encodeURIComponent(details.etag)}`}
          type={details.type}
          size={details.size}
          name={name}
        />
      )}
    </Details>
  );
}
