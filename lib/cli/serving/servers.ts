// The commands that listen on the loopback address: `serve`, `webdav` and `explore`.
import { native, quote } from "../../base/mod.ts";
import { Shelf, type Volume } from "../../buckets/mod.ts";
import { fileServer, listen, type LocalServer, randomSecret } from "../../server/mod.ts";
import type { ServerPlan } from "../../webdav/mod.ts";
import {
  assertNoPartition,
  inPartition,
  knownShelf,
  ONE_ORIGIN,
  onlyOrigin,
  parseOriginAddress,
  PARTITION,
} from "../address.ts";
import { type Command, type Flags, UsageError } from "../command.ts";
import { printLines, toJson, warn } from "../output.ts";
import { withStore } from "../store_file.ts";

const PORT = { port: { short: "p", value: "PORT", help: "Listen on this port; by default, on a free one" } };
const READ_ONLY = { "read-only": { help: "Refuse every change" } };
const PASSWORD = { password: { help: "Print a new password, and leave the secret out of the address" } };

function portOf(flags: Flags): number {
  const port = flags.get("port") ?? "0";
  if (/^\d+$/.test(port) && Number(port) <= 65_535) return Number(port);
  throw new UsageError(`${quote(port)} is not a port from 0 to 65535`);
}

async function untilInterrupted(server: LocalServer, flags: Flags, lines: string[], password?: string): Promise<void> {
  try {
    const stopped = new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
    await printLines(flags.has("json") ? [toJson({ url: server.url, password })] : lines);
    await stopped;
  } finally {
    await server.close();
  }
}

function soleShelf(volume: Volume): Shelf {
  const shelves = Shelf.all(volume);
  if (shelves.length === 1) return shelves[0];
  const examples = shelves.slice(0, 5).map(({ key }) => inPartition(key.origin, key)).join(", ");
  throw new UsageError(`serve needs an ORIGIN, since the store has ${shelves.length}${examples && `: ${examples}`}`);
}

const serve: Command = {
  name: "serve",
  operands: "STORE [ORIGIN]",
  summary: "Serve one origin's files over HTTP on 127.0.0.1, read-only, until interrupted",
  options: { ...PORT, ...PARTITION },
  examples: ["serve app.db", "serve app.db https://example.com --port 8080"],
  run([store, origin], flags) {
    const key = origin ? parseOriginAddress(origin, flags) : assertNoPartition(flags);
    const port = portOf(flags);
    return withStore(store, "read", async (volume) => {
      const shelf = key ? knownShelf(volume, key) : soleShelf(volume);
      const server = await listen(port, fileServer(shelf, warn), warn);
      await untilInterrupted(server, flags, [`Serving ${shelf.key.origin} at ${server.url}`]);
    });
  },
};

/** Runs a server that can change the store. Its address is the first line, for scripts to read. */
function runPrivately(
  store: string,
  flags: Flags,
  start: (volume: Volume, plan: ServerPlan) => Promise<LocalServer>,
  advice: (url: URL) => string[],
): Promise<void> {
  // It is made here, since an argument would show in the list of processes.
  const password = flags.has("password") ? randomSecret() : undefined;
  const plan = { port: portOf(flags), only: onlyOrigin(flags), readOnly: flags.has("read-only"), password, log: warn };
  return withStore(store, plan.readOnly ? "read" : "change", async (volume) => {
    const server = await start(volume, plan);
    const login = password ? [`Password, for any user name: ${password}`] : [];
    const ending = `Whoever knows this ${password ? "password" : "address"} can use the store. Press Ctrl-C to stop.`;
    await untilInterrupted(
      server,
      flags,
      [server.url, ...login, ...advice(new native.URL(server.url)), ending],
      password,
    );
  });
}

function howToConnect({ href, host, pathname }: URL): string[] {
  if (process.platform === "darwin") {
    const warning = pathname === "/"
      ? []
      : ["Other users of this Mac can see a mounted address: --password keeps them out."];
    return ["In Finder, choose Go, then Connect to Server, and enter the address.", ...warning];
  }
  if (process.platform === "win32") {
    return ["In Explorer, choose Map network drive and enter the address, or run:", `  net use * ${href.slice(0, -1)}`];
  }
  return ["In GNOME Files, enter this under Other Locations, or give it to gio mount:", `  dav://${host}${pathname}`];
}

const webdav: Command = {
  name: "webdav",
  operands: "STORE",
  summary: "Serve the store as a WebDAV folder for Finder, Explorer or GNOME, until interrupted",
  options: { ...PORT, ...READ_ONLY, ...PASSWORD, ...ONE_ORIGIN },
  examples: ["webdav app.db", "webdav --password app.db", "webdav --read-only --origin https://example.com app.db"],
  run: async ([store], flags) =>
    runPrivately(store, flags, (await import("../../webdav/mod.ts")).startWebDav, howToConnect),
};

const explore: Command = {
  name: "explore",
  operands: "STORE",
  summary: "Serve a page that shows the store's files, databases, caches and checkpoints, until interrupted",
  options: { ...PORT, ...READ_ONLY },
  examples: ["explore app.db"],
  async run([store], flags) {
    const { startExplorer } = await import("../../explore/mod.ts");
    return await runPrivately(store, flags, startExplorer, () => ["Open it in a browser."]);
  },
};

export const serverCommands: Command[] = [explore, webdav, serve];
