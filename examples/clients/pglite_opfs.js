// PGlite on its OPFS file system.
import "@originfs/originfs/browser";
import { PGlite } from "@electric-sql/pglite";
import { isWriting } from "./command.js";

const db = await PGlite.create("opfs-ahp://notes");
if (isWriting) await db.exec("CREATE TABLE notes AS SELECT 'Hello' AS text");
else console.log((await db.query("SELECT text FROM notes")).rows[0].text);
await db.close();
