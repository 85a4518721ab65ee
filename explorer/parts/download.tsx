// Downloads, which the browser makes by itself, in bounded memory. The server is asked how each has ended.
import type { ComponentChildren } from "preact";
import type { DownloadState } from "../../lib/explore/answers.ts";
import { ask } from "../app/server.ts";
import { notify } from "./notices.tsx";
import { nameOf } from "./text.ts";

const POLL_MS = 300;
/** After this long, a download of which the server has not heard is one that the browser has not begun. */
const BEGINNING_MS = 30_000;

async function outcomeOf(ticket: string): Promise<void> {
  const start = Date.now();
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const { stage, failure } = await ask<DownloadState>("download", { of: ticket });
    if (failure) throw new Error(failure);
    if (stage === "ended" || (stage === "unknown" && Date.now() - start > BEGINNING_MS)) return;
  }
}

/** Saves what the server has at a URL under a name. A failure is told on the page. */
export function download(url: string, name: string): void {
  const ticket = crypto.randomUUID();
  const href = `${url}${url.includes("?") ? "&" : "?"}ticket=${ticket}`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
  outcomeOf(ticket).catch((error) => notify(`Could not download ${nameOf(name)}. ${error.message}`));
}

export function DownloadLink({ url, name, children }: { url: string; name: string; children?: ComponentChildren }) {
  function onClick(event: MouseEvent) {
    event.preventDefault();
    download(url, name);
  }
  return <a class="button" href={url} download={name} onClick={onClick}>{children ?? "Download"}</a>;
}
