import { existsSync, readFileSync } from "node:fs";

/** The most memory that a process has had resident, in MiB. */
export function peakMemory(pid = process.pid) {
  const status = `/proc/${pid}/status`;
  // On Linux, maxRSS can be that of the parent before the exec.
  if (pid === process.pid && !existsSync(status)) return process.resourceUsage().maxRSS / 1024;
  return readFileSync(status, "utf8").match(/VmHWM:\s*(\d+)/)[1] / 1024;
}
