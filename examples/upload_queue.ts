/**
 * A resumable upload queue in the persistent file system. A file stays queued until the server has all of it, so the
 * program may fail or be killed at any point.
 *
 *     deno run -A examples/upload_queue.ts STORE add FILE...
 *     deno run -A examples/upload_queue.ts STORE send URL
 *
 * The server answers `HEAD URL/name` with the `Upload-Offset` that it has reached, and appends the body of a `PATCH`.
 */
import { basename } from "node:path";
import { type FileEntry, openStore, PERSISTENT } from "../mod.ts";

const PIECE = 256 * 1024;

const [path, command, ...operands] = Deno.args;
if (!["add", "send"].includes(command) || operands.length === 0) {
  console.error("Usage: upload_queue.ts STORE add FILE... | STORE send URL");
  Deno.exit(2);
}

using store = openStore(path);
const { root } = await store.origin("https://uploads.example").requestFileSystem(PERSISTENT);
const queue = await root.getDirectory("queue", { create: true });

async function add(source: string): Promise<void> {
  // The file enters the queue by a move, so that a partial copy is never sent.
  const input = await Deno.open(source);
  const entry = await root.getFile("incoming", { create: true });
  const writer = await entry.createWriter();
  const finished = (start: () => void) =>
    new Promise<void>((resolve, reject) => {
      writer.onwriteend = () => writer.error ? reject(writer.error) : resolve();
      start();
    });
  await finished(() => writer.truncate(0));
  for await (const piece of input.readable) await finished(() => writer.write(new Blob([piece])));
  await entry.moveTo(queue, basename(source));
  console.log(`Queued ${JSON.stringify(basename(source))}`);
}

async function offsetAfter(url: string, init: RequestInit): Promise<number> {
  const response = await fetch(url, init);
  await response.body?.cancel();
  const offset = response.headers.get("upload-offset") ?? "";
  if (!response.ok) throw new Error(`The server answered ${response.status}`);
  if (!/^\d+$/.test(offset)) throw new Error("The server sent no Upload-Offset");
  return Number(offset);
}

async function send(entry: FileEntry, server: string): Promise<void> {
  const url = `${server.replace(/\/$/, "")}/${encodeURIComponent(entry.name)}`;
  const file = await entry.file();
  const start = await offsetAfter(url, { method: "HEAD" });
  for (let offset = start; offset !== file.size;) {
    const body = file.slice(offset, offset + PIECE);
    const reached = await offsetAfter(url, { method: "PATCH", headers: { "upload-offset": `${offset}` }, body });
    if (reached <= offset) throw new Error(`The server made no progress at byte ${offset}`);
    offset = reached;
  }
  await entry.remove();
  console.log(`Sent ${JSON.stringify(entry.name)} from byte ${start}`);
}

try {
  if (command === "add") {
    for (const source of operands) await add(source);
  } else {
    const reader = queue.createReader();
    for (let batch; (batch = await reader.readEntries()).length > 0;) {
      for (const entry of batch) if (entry.isFile) await send(entry, operands[0]);
    }
    console.log("The queue is empty");
  }
} catch (error) {
  console.error(`${(error as Error).message}. What was queued is still queued.`);
  Deno.exitCode = 1;
}
