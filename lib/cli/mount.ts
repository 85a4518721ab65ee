// The `mount` and `unmount` commands.
import { resolve } from "node:path";
import { printable } from "../base/mod.ts";
import { storageKey } from "../buckets/mod.ts";
import { type Command, UsageError } from "./command.ts";

// Loaded on demand: the mount is optional, and the other commands should not pay for it.
const loadFuse = () => import("../../fuse/command_line.ts");

const mount: Command = {
  name: "mount",
  operands: "STORE DIR",
  summary: "Show the store's origins as folders under DIR, until interrupted or unmounted (Linux)",
  options: {
    "read-only": { help: "refuse every change" },
    "origin": { value: "URL", help: "show only this origin, with its roots at the top" },
    "top-level-site": { value: "URL", help: "with --origin: show its partition under this site" },
    "daemon": { help: "return once the mount is ready, and keep serving in the background" },
    "log": {
      value: "FILE",
      help: "where to log refusals (default: standard error, or with --daemon, STORE-mount.log)",
    },
    "allow-other": { help: "let other users read and write too" },
  },
  examples: ["mount app.db ~/sites", "mount --daemon --origin https://example.com app.db ~/example"],
  async run([store, directory], flags) {
    const origin = flags.get("origin");
    const topLevelSite = flags.get("top-level-site");
    if (topLevelSite !== undefined && origin === undefined) throw new UsageError("--top-level-site needs --origin");
    const { launch, serve } = await loadFuse();
    const log = flags.get("log") ?? (flags.has("daemon") ? `${store}-mount.log` : undefined);
    const plan = {
      store,
      directory,
      volume: { readOnly: flags.has("read-only") },
      only: origin === undefined ? undefined : storageKey(origin, topLevelSite),
      allowOther: flags.has("allow-other"),
      log: log && resolve(log),
    };
    const mounted = printable(`Mounted ${store} on ${directory}.`);
    if (!flags.has("daemon")) return await serve(plan, () => console.error(`${mounted} Press Ctrl-C to unmount.`));
    const { pid } = await launch(plan, "detached");
    console.error(`${mounted} The daemon is process ${pid}, and logs refusals to ${printable(log!)}.`);
  },
};

const unmount: Command = {
  name: "unmount",
  operands: "DIR",
  summary: "Unmount a store, or clear a mount whose daemon was killed",
  examples: ["unmount ~/sites"],
  run: async ([directory]) => (await loadFuse()).removeMount(directory),
};

export const mountCommands: Command[] = [mount, unmount];
