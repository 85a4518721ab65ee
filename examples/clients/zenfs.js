// ZenFS on its WebAccess backend.
// ORIGINFS_STORE=app.db deno run -A examples/clients/zenfs.js write|read
import "../../auto.ts";
import { configureSingle, fs } from "npm:@zenfs/core@2.7.6";
import { WebAccess } from "npm:@zenfs/dom@1.2.14";
import { command } from "./glue/command.js";

await configureSingle({ backend: WebAccess, handle: await navigator.storage.getDirectory() });

if (command === "write") {
  await fs.promises.mkdir("/notes", { recursive: true });
  await fs.promises.writeFile("/notes/hello.txt", "Hello from ZenFS");
} else {
  console.log(await fs.promises.readFile("/notes/hello.txt", "utf8"));
}
