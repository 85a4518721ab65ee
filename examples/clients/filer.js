// filer.js, on the Entries API. It is a script for a page of 2012, and so cannot be imported.
import "@originfs/originfs/browser";
import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { isWriting } from "./command.js";

runInThisContext(readFileSync(new URL(import.meta.resolve("filer.js/src/filer.js")), "utf8"));

const filer = new Filer();
const call = (method, ...args) => new Promise((resolve, reject) => filer[method](...args, resolve, reject));
await call("init", { persistent: true, size: 1024 * 1024 });
if (isWriting) await call("write", "hello.txt", { data: "Hello", type: "text/plain" });
else console.log(await (await call("open", "hello.txt")).text());
