// The least that a program can do: import the library, open a store and read one file.
import { openStore } from "../mod.ts";

const store = openStore(Deno.args[0]);
const root = await store.origin("https://example.com").storage.getDirectory();
const file = await (await root.getFileHandle("file-0.bin")).getFile();
console.log(new Uint8Array(await file.arrayBuffer()).join());
store.close();
