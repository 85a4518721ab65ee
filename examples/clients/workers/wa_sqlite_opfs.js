import { Factory } from "@journeyapps/wa-sqlite";
import load from "@journeyapps/wa-sqlite/dist/wa-sqlite.mjs";
import { OPFSCoopSyncVFS } from "@journeyapps/wa-sqlite/src/examples/OPFSCoopSyncVFS.js";

self.onmessage = async ({ data: isWriting }) => {
  const module = await load();
  const sqlite3 = Factory(module);
  sqlite3.vfs_register(await OPFSCoopSyncVFS.create("notes", module), true);
  const db = await sqlite3.open_v2("notes.db");
  if (isWriting) await sqlite3.exec(db, "CREATE TABLE notes (text); INSERT INTO notes VALUES ('Hello')");
  let text;
  await sqlite3.exec(db, "SELECT text FROM notes", (row) => [text] = row);
  await sqlite3.close(db);
  postMessage(text);
};
