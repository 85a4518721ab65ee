// The `serve` command.
import type { AddressInfo } from "node:net";
import { errorCode, Fault, quote } from "../base/mod.ts";
import { fileServer } from "../server/mod.ts";
import { knownShelf, parseOriginAddress, PARTITION } from "./address.ts";
import { type Command, UsageError } from "./command.ts";
import { printLines, warn } from "./output.ts";
import { withStore } from "./store_file.ts";

export const serveCommand: Command = {
  name: "serve",
  operands: "STORE ORIGIN",
  summary: "Serve one origin's files over HTTP on 127.0.0.1, read-only, until interrupted",
  options: {
    port: { short: "p", value: "PORT", help: "Listen on this port; by default, on a free one" },
    ...PARTITION,
  },
  examples: ["serve app.db https://example.com --port 8080"],
  run([store, origin], flags) {
    const key = parseOriginAddress(origin, flags);
    const port = flags.get("port") ?? "0";
    if (!/^\d+$/.test(port) || Number(port) > 65_535) {
      throw new UsageError(`${quote(port)} is not a port from 0 to 65535`);
    }
    return withStore(store, "read", async (volume) => {
      const { createServer } = await import("node:http");
      const server = createServer(fileServer(knownShelf(volume, key), warn));
      await new Promise<void>((resolve, reject) =>
        server.on("error", reject).listen(Number(port), "127.0.0.1", resolve)
      )
        .catch((cause) => {
          const reason = errorCode(cause) === "EADDRINUSE" ? "it is in use" : cause.message;
          throw new Fault("io", `Cannot listen on port ${port}: ${reason}`, { cause });
        });
      try {
        const stopped = new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
        await printLines([`Serving ${key.origin} at http://127.0.0.1:${(server.address() as AddressInfo).port}/`]);
        await stopped;
      } finally {
        server.close();
        server.closeAllConnections();
      }
    });
  },
};
