// idb-keyval.
import "@originfs/originfs/browser";
import { get, set } from "idb-keyval";
import { isWriting } from "./command.js";

if (isWriting) await set("note", new Blob(["Hello"]));
else console.log(await (await get("note")).text());
