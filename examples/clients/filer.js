// filer.js, on the Entries API.
// ORIGINFS_STORE=app.db deno run -A examples/clients/filer.js write|read
import "../../auto.ts";
import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { command } from "./glue/command.js";

// Glue: it uses `window`, and must run as a classic script: in a module its `var FileError` hides the global one.
globalThis.window = globalThis;
runInThisContext(readFileSync(new URL("../../node_modules/filer.js/src/filer.js", import.meta.url), "utf8"));

const filer = new Filer();
const call = (method, ...args) => new Promise((resolve, reject) => filer[method](...args, resolve, reject));
await call("init", { persistent: true, size: 1024 * 1024 });

if (command === "write") {
  await call("mkdir", "notes", false);
  await call("write", "notes/hello.txt", { data: "Hello from filer.js", type: "text/plain" });
} else {
  console.log(await (await call("open", "notes/hello.txt")).text());
}
