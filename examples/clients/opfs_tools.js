// opfs-tools, which does its reading and writing in workers of its own.
// ORIGINFS_STORE=app.db deno run -A examples/clients/opfs_tools.js write|read
import "../../auto.ts";
import { file, write } from "npm:opfs-tools@0.7.4";
import { command } from "./glue/command.js";

// Glue: Deno has only module workers, and each worker needs the globals too, before the client's script runs.
const auto = new URL("../../auto.ts", import.meta.url);
globalThis.Worker = class extends Worker {
  constructor(url, options) {
    const source = `import ${JSON.stringify(auto)}; import ${JSON.stringify(url)};`;
    super(`data:text/javascript,${encodeURIComponent(source)}`, { ...options, type: "module" });
  }
};
// Glue: it revokes the script's blob: URL at once, before the worker has imported it.
URL.revokeObjectURL = () => {};

if (command === "write") await write("/notes/hello.txt", "Hello from opfs-tools");
else console.log(await file("/notes/hello.txt").text());

// Its workers and its clean-up timer never end.
process.exit();
