// The lines in which two texts differ.
import { diffWordsWithSpace, structuredPatch } from "diff";
import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Comparison } from "../../lib/explore/checkpoints/answers.ts";
import { counted, nameOf } from "../parts/text.ts";

/** Texts that differ in more lines than this are shown one after the other. */
const MAX_EDITED_LINES = 2000;
const MAX_EDITED_WORDS = 40;
const FIRST_LINES = 300;
const FURTHER_LINES = 5000;
const CLASSES: Record<string, string> = { "+": "added", "-": "removed", "@": "quiet", "\\": "quiet" };

function marked(mark: string, text: string | undefined): string[] {
  return text ? text.replace(/\n$/, "").split("\n").map((line) => mark + line) : [];
}

/** As in a patch, each line begins with a mark. */
function linesOf(before: string | undefined, after: string | undefined): string[] {
  // Where neither ends in a line break, there is no need to say so.
  const ending = before?.endsWith("\n") || after?.endsWith("\n") ? "" : "\n";
  const options = { context: 3, maxEditLength: MAX_EDITED_LINES };
  const patch = before && after && structuredPatch("", "", before + ending, after + ending, "", "", options);
  if (!patch) return [...marked("-", before), ...marked("+", after)];
  return patch.hunks.flatMap(({ newStart, lines }) => newStart > 1 ? [`@ line ${newStart}`, ...lines] : lines);
}

/** A change that is only of a carriage return or the like must show too. */
function visible(text: string): string {
  return text.replace(/[^\P{Cc}\t]|\p{Bidi_Control}/gu, nameOf);
}

/** The text of a line. If it alone has replaced another, or been replaced, the words that differ are marked. */
function contentOf(lines: string[], at: number): ComponentChildren {
  const first = lines[at][0] === "+" ? at - 1 : at;
  const marks = [-1, 0, 1, 2].map((offset) => lines[first + offset]?.[0] ?? " ").join("");
  const words = /^[^-]-\+[^+]$/.test(marks) &&
    diffWordsWithSpace(lines[first].slice(1), lines[first + 1].slice(1), { maxEditLength: MAX_EDITED_WORDS });
  if (!words) return visible(lines[at].slice(1));
  return words.filter((word) => at === first ? !word.added : !word.removed)
    .map(({ added, removed, value }, i) => added || removed ? <mark key={i}>{visible(value)}</mark> : visible(value));
}

export function TextDiff({ title, before, after, note }: Comparison) {
  const lines = useMemo(() => linesOf(before, after), [before, after]);
  const [limit, setLimit] = useState(FIRST_LINES);
  const drawn = useMemo(() =>
    lines.slice(0, limit).map(([mark], at) => (
      <div key={at} class={CLASSES[mark]}>
        <span class="mark">{mark}</span>
        {contentOf(lines, at)}
      </div>
    )), [lines, limit]);
  return (
    <div class="comparison">
      {title && <h3>{nameOf(title)}</h3>}
      {note && <p class="hint">{note}</p>}
      {!note && lines.length === 0 && <p class="hint">{before === after ? "The text is the same." : "It is empty."}</p>}
      {lines.length > 0 && <div class="lines">{drawn}</div>}
      {lines.length > limit && (
        <button type="button" onClick={() => setLimit(limit + FURTHER_LINES)}>
          {counted(lines.length - limit, "more line")}…
        </button>
      )}
    </div>
  );
}
