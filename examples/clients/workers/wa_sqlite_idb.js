import { Factory } from "@journeyapps/wa-sqlite";
import load from "@journeyapps/wa-sqlite/dist/wa-sqlite-async.mjs";
import { IDBBatchAtomicVFS } from "@journeyapps/wa-sqlite/src/examples/IDBBatchAtomicVFS.js";

self.onmessage = async ({ data: isWriting }) => {
  const module = await load();
  const sqlite3 = Factory(module);
  const vfs = await IDBBatchAtomicVFS.create("notes", module);
  sqlite3.vfs_register(vfs, true);
  const db = await sqlite3.open_v2("notes.db");
  if (isWriting) await sqlite3.exec(db, "CREATE TABLE notes (text); INSERT INTO notes VALUES ('Hello')");
  let text;
  await sqlite3.exec(db, "SELECT text FROM notes", (row) => [text] = row);
  await sqlite3.close(db);
  postMessage(text);
};
