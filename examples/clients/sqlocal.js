// SQLocal, which runs SQLite-WASM in a worker of its own.
import "@originfs/originfs/browser";
import { SQLocal } from "sqlocal";
import { isWriting } from "./command.js";

const db = new SQLocal("notes.sqlite3");
if (isWriting) {
  await db.sql`CREATE TABLE notes (text)`;
  await db.sql`INSERT INTO notes VALUES (${"Hello"})`;
} else {
  console.log((await db.sql`SELECT text FROM notes`)[0].text);
}
await db.destroy();
