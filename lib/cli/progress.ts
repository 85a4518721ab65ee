// The progress line of a long command.
import { formatSize, monotonicNow } from "../base/mod.ts";

const DELAY_MS = 500;
const INTERVAL_MS = 100;
const WIDTH = 24;
const CLEAR = "\r\x1b[K";

/** Told how many bytes are done. */
export type ShowProgress = (bytes: number) => void;

/** Runs `work`, with a bar on the terminal once it turns out to be long. `total` is asked only then, and may give 0. */
export async function withProgress<T>(total: () => number, work: (show: ShowProgress) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return await work(() => {});
  let due = monotonicNow() + DELAY_MS;
  let all: number | undefined;
  try {
    return await work((bytes) => {
      if (monotonicNow() < due) return;
      all ??= total();
      due = monotonicNow() + INTERVAL_MS;
      const bar = "#".repeat(Math.floor(Math.min(1, bytes / all || 0) * WIDTH)).padEnd(WIDTH, "-");
      process.stderr.write(CLEAR + (all ? `[${bar}] ${formatSize(bytes)} of ${formatSize(all)}` : formatSize(bytes)));
    });
  } finally {
    if (all !== undefined) process.stderr.write(CLEAR);
  }
}
