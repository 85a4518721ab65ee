// The `mount` and `unmount` commands.
import { resolve } from "node:path";
import { printable } from "../../base/mod.ts";
import { ONE_ORIGIN, onlyOrigin } from "../address.ts";
import type { Command } from "../command.ts";
import { printResult, toJson } from "../output.ts";

// Loaded on demand: the mount is optional, and the other commands should not pay for it.
const loadFuse = () => import("../../../fuse/command_line.ts");

const mount: Command = {
  name: "mount",
  operands: "STORE DIR",
  summary: "Show the store's origins as folders under DIR, until interrupted or unmounted (Linux)",
  options: {
    "read-only": { help: "Refuse every change" },
    ...ONE_ORIGIN,
    "daemon": { help: "Return once the mount is ready, and keep serving in the background" },
    "log": {
      value: "FILE",
      help: "Where to log refusals (default: standard error, or with --daemon, STORE-mount.log)",
    },
    "allow-other": { help: "Let other users read and write too" },
    "trusted": { help: "Show modes and links, which may lead out of the store, and let its programs run" },
  },
  examples: ["mount app.db ~/sites", "mount --daemon --origin https://example.com app.db ~/example"],
  async run([store, directory], flags) {
    const only = onlyOrigin(flags);
    const { launch, serve } = await loadFuse();
    const log = flags.get("log") ?? (flags.has("daemon") ? `${store}-mount.log` : undefined);
    const plan = {
      store,
      directory,
      volume: { readOnly: flags.has("read-only") },
      only,
      allowOther: flags.has("allow-other"),
      trusted: flags.has("trusted"),
      log: log && resolve(log),
    };
    const announce = (pid: number, advice: string) => {
      console.error(printable(`Mounted ${store} on ${directory}. ${advice}`));
      if (flags.has("json")) console.log(toJson({ directory: resolve(directory), pid, log: plan.log ?? null }));
    };
    if (!flags.has("daemon")) return await serve(plan, () => announce(process.pid, "Press Ctrl-C to unmount."));
    const { pid } = await launch(plan, "detached");
    announce(pid!, `The daemon is process ${pid}, and logs refusals to ${log}.`);
  },
};

const unmount: Command = {
  name: "unmount",
  operands: "DIR",
  summary: "Unmount a store, or clear a mount whose daemon was killed",
  examples: ["unmount ~/sites"],
  async run([directory], flags) {
    (await loadFuse()).removeMount(directory);
    await printResult(flags, { unmounted: resolve(directory) });
  },
};

export const mountCommands: Command[] = [mount, unmount];
