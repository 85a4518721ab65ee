// ZenFS on its WebAccess backend.
import "@originfs/originfs/browser";
import { configureSingle, fs } from "@zenfs/core";
import { WebAccess } from "@zenfs/dom";
import { isWriting } from "./command.js";

await configureSingle({ backend: WebAccess, handle: await navigator.storage.getDirectory() });
if (isWriting) await fs.promises.writeFile("/hello.txt", "Hello");
else console.log(await fs.promises.readFile("/hello.txt", "utf8"));
