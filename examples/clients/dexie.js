// Dexie. The writer ends when a live query has seen its change.
import "@originfs/originfs/browser";
import { Dexie, liveQuery } from "dexie";
import { isWriting } from "./command.js";

const db = new Dexie("notes");
db.version(1).stores({ notes: "++id, *tags" });
const greetings = () => db.notes.where("tags").equals("greeting").toArray();
if (isWriting) {
  await new Promise((resolve) => {
    liveQuery(greetings).subscribe((notes) =>
      notes.length > 0 ? resolve() : db.notes.add({ tags: ["greeting"], text: "Hello" })
    );
  });
} else {
  console.log((await greetings())[0].text);
}
