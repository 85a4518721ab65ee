// The `snapshot` command.
import { lstatSync } from "node:fs";
import { dirname } from "node:path";
import { Fault, quote, unlessMissing } from "../base/mod.ts";
import { assertFolder, assertNotStore, trying } from "../transfer/mod.ts";
import { type Command, UsageError } from "./command.ts";
import { withStore } from "./store_file.ts";

export const snapshotCommand: Command = {
  name: "snapshot",
  operands: "STORE TARGET",
  summary: "Write a consistent, compact copy of a store, even one in use, to a new file",
  examples: ["snapshot app.db backup.db"],
  run([store, target]) {
    if (target === "-") throw new UsageError("A snapshot needs a file. For a stream, use originfs export.");
    return withStore(store, "read", (volume) => {
      assertFolder(dirname(target));
      assertNotStore(volume, target);
      // SQLite would apply a log left by an earlier file of this name to the new one.
      for (const path of [target, `${target}-wal`]) {
        if (!trying("write", path, () => unlessMissing(() => lstatSync(path)))) continue;
        throw new Fault("exists", `${quote(path)} already exists, and a snapshot replaces nothing`);
      }
      trying("write", target, () => volume.snapshot(target));
    });
  },
};
