// The explorer of a test's own store.
import type { Volume } from "../buckets/mod.ts";
import { webError } from "../web/mod.ts";

/** An explorer that is being served. It ends with the test's process, and does not keep that alive. */
export interface Explorer extends AsyncDisposable {
  /** Its address. Whoever knows it can read and change the store. */
  readonly url: string;
  /** Keeps the process alive, and resolves once the explorer has been closed. To wait for it holds a test up. */
  closed(): Promise<void>;
  /** Stops it. Closing twice does nothing. */
  close(): Promise<void>;
}

async function start(volume: Volume): Promise<Explorer> {
  const { launchExplorer } = await import("../daemons/mod.ts");
  const daemon = await launchExplorer(volume);
  daemon.holdProcess(false);
  volume.onClose.add(daemon.stop);
  const closed = async () => {
    daemon.holdProcess(true);
    await daemon.exited;
  };
  const close = () => {
    running.delete(volume);
    volume.onClose.delete(daemon.stop);
    daemon.stop();
    return closed();
  };
  let closing: Promise<void> | undefined;
  const closeOnce = () => closing ??= close();
  return { url: daemon.url!, closed, close: closeOnce, [Symbol.asyncDispose]: closeOnce };
}

/** A store has one explorer at a time, so a call in every test gives one address. */
const running = new WeakMap<Volume, Promise<Explorer>>();

export async function explore(volume: Volume): Promise<Explorer> {
  if (!running.has(volume)) running.set(volume, start(volume));
  try {
    const explorer = await running.get(volume)!;
    console.log(`Explore this store at ${explorer.url}`);
    return explorer;
  } catch (error) {
    running.delete(volume);
    throw webError(error);
  }
}
