// PGlite on its OPFS file system, opfs-ahp.
// ORIGINFS_STORE=app.db deno run -A examples/clients/pglite.js write|read
import "../../auto.ts";
import { PGlite } from "npm:@electric-sql/pglite@0.6.4";
import { command } from "./glue/command.js";

const db = await PGlite.create("opfs-ahp://pglite");

if (command === "write") {
  await db.exec("CREATE TABLE IF NOT EXISTS notes (text text); INSERT INTO notes VALUES ('Hello from PGlite')");
} else {
  console.log((await db.query("SELECT text FROM notes")).rows[0].text);
}
await db.close();
