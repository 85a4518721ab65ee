// opfs-worker, which starts its worker from a blob: URL.
import "@originfs/originfs/browser";
import { createOPFS } from "opfs-worker";
import { isWriting } from "./command.js";

const fs = createOPFS({ root: "/notes" });
if (isWriting) await fs.writeFile("/hello.txt", "Hello");
else console.log(await fs.readFile("/hello.txt", "utf-8"));
fs.dispose();
