// The `snapshot` command.

import { dirname } from "node:path";
import { assertFolder, assertNotStore } from "../../transfer/mod.ts";
import { type Command, UsageError } from "../command.ts";
import { printResult } from "../output.ts";
import { withStore } from "../store_file.ts";
import { interruptibly } from "../streams.ts";

export const snapshotCommand: Command = {
  name: "snapshot",
  operands: "STORE TARGET",
  summary: "Write a consistent, compact copy of a store, even one in use, to a new file",
  examples: ["snapshot app.db backup.db"],
  run([store, target], flags) {
    if (target === "-") throw new UsageError("A snapshot needs a file. For a stream, use originfs export.");
    return withStore(store, "read", async (volume) => {
      assertFolder(dirname(target));
      assertNotStore(volume, target);

      await interruptibly(target, (signal) => volume.snapshotAsync(target, signal));
      await printResult(flags, { snapshot: target });
    });
  },
};
