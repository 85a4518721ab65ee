// A command's input and output: local files, or the standard streams.
import type { Volume } from "../buckets/mod.ts";
import { assertNotStore, type Chunks, readLocal, statOf, writeLocal } from "../transfer/mod.ts";
import { print } from "./output.ts";

/** The bytes of a local file, or with "-" of standard input. */
export async function* input(path: string): AsyncGenerator<Uint8Array, void> {
  yield* path === "-" ? process.stdin : readLocal(path, statOf(path).size);
}

/** The same while a store is open, whose own files must stay closed. */
export function inputBeside(volume: Volume, path: string): AsyncGenerator<Uint8Array, void> {
  if (path !== "-") assertNotStore(volume, path);
  return input(path);
}

/** Writes a local file whole, or with "-" standard output. */
export async function output(volume: Volume, path: string, chunks: Chunks): Promise<void> {
  if (path !== "-") return writeLocal(volume, path, chunks);
  for await (const chunk of chunks) await print(chunk);
}

/** Runs work that writes local files. A first interrupt asks it to stop, so that it can remove the file in progress. */
export async function interruptibly<T>(target: string, work: (signal?: AbortSignal) => Promise<T>): Promise<T> {
  if (target === "-") return await work();
  const controller = new AbortController();
  const stop = () => controller.signal.aborted ? process.exit(1) : controller.abort(new Error("Interrupted"));
  process.on("SIGINT", stop).on("SIGTERM", stop);
  try {
    return await work(controller.signal);
  } finally {
    process.off("SIGINT", stop).off("SIGTERM", stop);
  }
}
