// idb, which wraps IndexedDB in promises.
import "@originfs/originfs/browser";
import { openDB } from "idb";
import { isWriting } from "./command.js";

const upgrade = (db) => db.createObjectStore("notes", { autoIncrement: true }).createIndex("topic", "topic");
const db = await openDB("notes", 1, { upgrade });
if (isWriting) await db.add("notes", { topic: "greeting", text: "Hello" });
else {for await (const { value } of db.transaction("notes").store.index("topic").iterate("greeting")) {
    console.log(value.text);
  }}
