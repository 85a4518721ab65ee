// The process that serves a mount.
import { appendFileSync } from "node:fs";
import process from "node:process";
import { monotonicNow, nextTurn } from "../lib/base/mod.ts";
import type { Volume } from "../lib/buckets/mod.ts";
import type { StorePlan } from "../lib/daemons/mod.ts";
import { openVolume } from "../lib/kinds/mod.ts";
import { refusalFor } from "../lib/posix/mod.ts";
import type { StorageKey } from "../lib/store/mod.ts";
import { Device } from "./device.ts";
import { MountedStore } from "./file_system.ts";
import { syncAndDetach } from "./fusermount.ts";
import { prepareMountPoint, SUBTYPE } from "./mount_point.ts";
import { Protocol } from "./protocol.ts";
import { Op } from "./requests.ts";

/** How often the loop lets timers and signals run. */
const TICK_MS = 25;
/** How long the lock of a file that has been closed waits for a request whose commit can take it along. */
const CLOSING_MS = 1;

/** All that a daemon needs to know. It survives JSON. */
export interface MountPlan extends StorePlan {
  directory: string;
  only?: StorageKey;
  allowOther?: boolean;
  trusted?: boolean;
  /** A file to append to, instead of standard error. */
  log?: string;
}

function logger(file: string | undefined): (line: string) => void {
  process.stderr.on("error", () => {});
  return (line) => {
    try {
      if (file) appendFileSync(file, `${new Date().toISOString()} ${line}\n`, { mode: 0o600 });
      else process.stderr.write(`originfs: ${line}\n`);
    } catch {
      // A log that cannot be written must not stop the mount.
    }
  };
}

function mountOptions({ volume, allowOther, trusted }: MountPlan): string[] {
  const options = [`fsname=${SUBTYPE}`, `subtype=${SUBTYPE}`, "nosuid", "nodev", "noatime"];
  if (!trusted) options.push("noexec");
  if (volume.readOnly) options.push("ro");
  if (allowOther) options.push("allow_other");
  return options;
}

/** Answers requests until the kernel ends the connection, or `isOver` says so. */
async function loop(
  device: Device,
  volume: Volume,
  plan: MountPlan,
  onReady: () => void,
  isOver: () => boolean,
): Promise<void> {
  const log = logger(plan.log);
  const protocol = new Protocol(
    { uid: process.getuid!(), gid: process.getgid!(), pageSize: device.pageSize },
    (message) => device.send(message),
    log,
  );
  const fs = new MountedStore(volume, (node) => protocol.expireAttributes(node), plan.only, plan.trusted);
  volume.onEviction = ({ origin, root, usage }) => log(`Evicted ${root} of ${origin}, ${usage} bytes`);
  const { request } = protocol;
  while (!isOver()) {
    for (const tick = monotonicNow() + TICK_MS; monotonicNow() < tick;) {
      const length = device.receive(request.bytes, fs.isClosing ? CLOSING_MS : TICK_MS, request.length > 0);
      if (length === undefined) return;
      request.length = length;
      if (length === 0) break;
      protocol.answer(fs);
      if (request.opcode === Op.INIT) onReady();
    }
    try {
      fs.tick();
    } catch (error) {
      log(refusalFor(error).message ?? `${error}`);
    }
    await nextTurn();
  }
}

/**
 * Mounts a store and serves it from this process, which must never touch the mount itself. Resolves once it has been
 * unmounted: from outside, or on SIGINT, SIGTERM, SIGHUP or `stop`, which flush first.
 */
export async function serve(plan: MountPlan, onReady: () => void, stop?: AbortSignal): Promise<void> {
  const directory = prepareMountPoint(plan.store, plan.directory);
  const volume = openVolume(plan.store, plan.volume);
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  let leaving: Promise<unknown> | undefined;
  let detached = false;
  let device: Device | undefined;
  const leave = () => {
    leaving ??= syncAndDetach(directory).finally(() => detached = true);
  };
  try {
    for (const signal of signals) process.on(signal, leave);
    stop?.addEventListener("abort", leave);
    // Its working directory must not keep this or any other mount busy.
    process.chdir("/");
    device = new Device(directory, mountOptions(plan));
    await loop(device, volume, plan, onReady, () => detached);
  } finally {
    try {
      volume.close();
    } finally {
      device?.close();
      await leaving;
      stop?.removeEventListener("abort", leave);
      for (const signal of signals) process.off(signal, leave);
    }
  }
}
