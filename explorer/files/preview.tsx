// The preview of some bytes: a file's, a Blob's or a cached response's.
import { useEffect, useState } from "preact/hooks";
import { request } from "../app/server.ts";
import { DownloadLink } from "../parts/download.tsx";
import { Problem } from "../parts/panels.tsx";
import { formatSize, nameOf } from "../parts/text.ts";
import { characterStart, encodingOf } from "./encodings.ts";

const TEXT_PART_BYTES = 64 * 1024;
const HEX_PART_BYTES = 4096;
const HEX_LINE_BYTES = 16;
/** A character that begins in a part ends within this many bytes after it. */
const OVERLAP = 4;

const MEDIA = { image: "Image", audio: "Audio", video: "Video" };
const FORMS = {
  "utf-8": "UTF-8",
  "windows-1252": "Latin-1",
  "utf-16le": "UTF-16 LE",
  "utf-16be": "UTF-16 BE",
  hex: "Hex",
  ...MEDIA,
};
type Form = keyof typeof FORMS;

export interface Previewed {
  /** Serves the bytes, and ranges of them. It is another URL once they have changed. */
  url: string;
  /** Their media type, as stored. It may be empty, or wrong. */
  type: string;
  size: number;
  /** For a download, and for an image's description. */
  name: string;
}

interface Part {
  at: number;
  bytes: Uint8Array;
}

/** Some bytes from an offset on. Those that were there before stay until they have come. */
function usePart(url: string, size: number, at: number): { part?: Part; error?: Error } {
  const [result, setResult] = useState<{ part?: Part; error?: Error }>({});
  useEffect(() => {
    const controller = new AbortController();
    const headers: HeadersInit = size > 0 ? { range: `bytes=${at}-${at + TEXT_PART_BYTES + OVERLAP - 1}` } : {};
    request(url, { headers, signal: controller.signal }).then((response) => response.arrayBuffer()).then(
      (buffer) => setResult({ part: { at, bytes: new Uint8Array(buffer) } }),
      (error) => controller.signal.aborted || setResult({ error }),
    );
    return () => controller.abort();
  }, [url, size, at]);
  return result;
}

function hexOf({ at, bytes }: Part): string {
  const hex = (number: number, digits: number) => number.toString(16).padStart(digits, "0");
  const lines = [];
  for (let start = 0; start < Math.min(bytes.length, HEX_PART_BYTES); start += HEX_LINE_BYTES) {
    const line = [...bytes.subarray(start, start + HEX_LINE_BYTES)];
    const digits = line.map((byte) => hex(byte, 2)).join(" ").padEnd(3 * HEX_LINE_BYTES);
    const letters = String.fromCharCode(...line).replace(/[^ -~]/g, ".");
    lines.push(`${hex(at + start, 8)}  ${digits} ${letters}`);
  }
  return lines.join("\n");
}

function textOf({ at, bytes }: Part, encoding: string, isGuess: boolean): string {
  const start = at === 0 ? 0 : characterStart(bytes, 0, encoding);
  const whole = bytes.subarray(start, characterStart(bytes, TEXT_PART_BYTES, encoding));
  // Latin-1 looks like UTF-8 for as long as it has no accent.
  const isLatin1 = isGuess && encoding === "utf-8" && encodingOf(whole, true) === "windows-1252";
  return new TextDecoder(isLatin1 ? "windows-1252" : encoding).decode(whole);
}

/** Text or hex, a part at a time. */
function Parts({ url, size, form, isGuess, first }: Previewed & { form: Form; isGuess: boolean; first: Part }) {
  const partBytes = form === "hex" ? HEX_PART_BYTES : TEXT_PART_BYTES;
  const count = Math.ceil(size / partBytes);
  const [wanted, setWanted] = useState(1);
  const number = Math.max(1, Math.min(count, wanted));
  const { part = first, error } = usePart(url, size, (number - 1) * partBytes);
  if (error) return <Problem error={error} />;
  if (size === 0) return <p class="empty">This is empty.</p>;
  return (
    <>
      {count > 1 && (
        <div class="tools">
          <button type="button" onClick={() => setWanted(Math.max(1, number - 1))}>Previous</button>
          <label>
            Part{" "}
            <input
              type="number"
              min={1}
              max={count}
              value={number}
              onChange={({ currentTarget }) => setWanted(Math.floor(currentTarget.valueAsNumber) || 1)}
            />{" "}
            of {count.toLocaleString()}
          </label>
          <button type="button" onClick={() => setWanted(Math.min(count, number + 1))}>Next</button>
        </div>
      )}
      <pre key={part.at} class={form === "hex" ? "hex" : undefined} tabIndex={0}>
        {form === "hex" ? hexOf(part) : textOf(part, form, isGuess)}
      </pre>
    </>
  );
}

/** An element such as these runs no script, whatever it is given. */
function Media({ url, name, form, onError }: Previewed & { form: Form; onError(): void }) {
  if (form === "image") return <img src={url} alt={nameOf(name)} onError={onError} />;
  const Player = form === "audio" ? "audio" : "video";
  return <Player src={url} controls preload="metadata" aria-label={nameOf(name)} onError={onError} />;
}

const isMedia = (form: string): form is keyof typeof MEDIA => Object.hasOwn(MEDIA, form);

/** Give it a `key` that names its subject, so that another one starts anew. */
export function Preview(props: Previewed) {
  const { url, type, size, name } = props;
  const { part: first, error } = usePart(url, size, 0);
  const [chosen, choose] = useState<Form>();
  const [failed, setFailed] = useState<string>();

  const plain = (first && encodingOf(first.bytes, first.bytes.length >= size)) ?? "hex";
  const kind = type.split("/")[0].toLowerCase();
  // TypeScript files have the extension of a video format.
  const isSource = type === "video/mp2t" && plain !== "hex";
  const wanted = chosen ?? (isMedia(kind) && !isSource ? kind : plain);
  const hasFailed = failed === `${wanted} ${url}`;
  const form = hasFailed ? plain : wanted;
  return (
    <div class="preview">
      <div class="tools">
        <span class="hint">{type ? `${nameOf(type)}, ` : ""}{formatSize(size)}</span>
        {first && (
          <select
            aria-label="Show as"
            value={form}
            onChange={(event) => choose(event.currentTarget.value as Form)}
          >
            {Object.entries(FORMS).map(([value, title]) => <option key={value} value={value}>{title}</option>)}
          </select>
        )}
        <DownloadLink url={url} name={name} />
      </div>
      {error && <Problem error={error} />}
      {hasFailed && (
        <p class="problem" role="alert">This {wanted} is damaged, or in a format that the browser does not know.</p>
      )}
      {first && (isMedia(form)
        ? <Media {...props} form={form} onError={() => setFailed(`${form} ${url}`)} />
        : <Parts key={form} {...props} form={form} isGuess={!chosen} first={first} />)}
    </div>
  );
}
