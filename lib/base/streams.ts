// Generators as web streams.
import { native } from "./native.ts";

/** A stream that reads from a generator only when it is read itself, and ends it when it is cancelled. */
export function toStream(chunks: AsyncGenerator<Uint8Array, void>): ReadableStream<Uint8Array> {
  return new native.ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void await chunks.return(),
  }, { highWaterMark: 0 });
}
