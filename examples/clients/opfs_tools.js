// opfs-tools, which reads and writes in classic workers of its own.
import "@originfs/originfs/browser";
import { file, write } from "opfs-tools";
import { isWriting } from "./command.js";

if (isWriting) await write("/notes/hello.txt", "Hello");
else console.log(await file("/notes/hello.txt").text());

// Like a page, it never ends by itself: it has a clean-up timer.
process.exit();
