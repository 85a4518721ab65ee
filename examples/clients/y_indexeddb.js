// A Yjs document, kept by y-indexeddb.
import "@originfs/originfs/browser";
import { IndexeddbPersistence } from "y-indexeddb";
import { Doc } from "yjs";
import { isWriting } from "./command.js";

const doc = new Doc();
const persistence = new IndexeddbPersistence("notes", doc);
await persistence.whenSynced;
if (isWriting) doc.getText().insert(0, "Hello");
else console.log(doc.getText().toString());
await persistence.destroy();
