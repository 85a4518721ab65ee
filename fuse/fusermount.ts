// Mounting and unmounting through the system's fusermount3.
import { execFile, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { Fault, printable } from "../lib/base/mod.ts";

const ALTERNATIVE = "Without FUSE, originfs webdav STORE gives a folder that a file manager can open.";

/**
 * The path of the setuid program through which an ordinary user mounts and unmounts.
 *
 * @throws {Fault} If this machine cannot mount, saying what to do.
 */
export function findFusermount(): string {
  if (process.platform !== "linux" || !["x64", "arm64"].includes(process.arch)) {
    throw new Fault(
      "io",
      `The mount needs 64-bit Linux. ${ALTERNATIVE}`,
    );
  }
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const program = ["fusermount3", "fusermount"].flatMap((name) => folders.map((folder) => join(folder, name))).find(
    existsSync,
  );
  if (!program) {
    throw new Fault(
      "io",
      `FUSE is not installed: fusermount3 is not on the PATH. Install the fuse3 package. ${ALTERNATIVE}`,
    );
  }
  if (!existsSync("/dev/fuse")) {
    throw new Fault(
      "io",
      `FUSE is not available: /dev/fuse is missing. Run modprobe fuse, or give the container that device. ${ALTERNATIVE}`,
    );
  }
  return program;
}

/** @throws {Fault} With what fusermount said, if it fails. */
export function fusermount(args: string[], environment: Record<string, string> = {}): void {
  const { status, stderr, error } = spawnSync(findFusermount(), args, {
    encoding: "utf8",
    env: { ...process.env, ...environment },
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (status !== 0) throw new Fault("io", printable(stderr?.trim() || error?.message || "fusermount3 failed"));
}

/**
 * For the daemon, which must keep answering meanwhile: has the kernel write back pages that programs have mapped, then
 * detaches the mount, busy or not.
 */
export async function syncAndDetach(directory: string): Promise<void> {
  const run = (program: string, ...args: string[]) =>
    new Promise((resolve) => execFile(program, args, { timeout: 10_000, killSignal: "SIGKILL" }, resolve));
  await run("sync", "-f", directory);
  await run(findFusermount(), "-uz", "--", directory);
}
