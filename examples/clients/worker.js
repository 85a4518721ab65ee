// A worker gets at a file by its path, since a handle cannot be posted.
// ORIGINFS_STORE=app.db deno run -A examples/clients/worker.js write|read
import "../../auto.ts";
import { command } from "./glue/command.js";

const root = await navigator.storage.getDirectory();
const notes = await root.getDirectoryHandle("notes", { create: true });
const handle = await notes.getFileHandle("hello.txt", { create: command === "write" });

if (command === "write") {
  const worker = new Worker(new URL("worker_thread.js", import.meta.url), { type: "module" });
  worker.postMessage(await root.resolve(handle));
  await new Promise((resolve) => worker.onmessage = resolve);
  worker.terminate();
} else {
  console.log(await (await handle.getFile()).text());
}
