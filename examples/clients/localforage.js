// localForage on IndexedDB.
import "@originfs/originfs/browser";
import localforage from "localforage";
import { isWriting } from "./command.js";

await localforage.setDriver(localforage.INDEXEDDB);
if (isWriting) await localforage.setItem("note", "Hello");
else console.log(await localforage.getItem("note"));
