// Carries a BroadcastChannel's messages to the other programs that have the store open.
//
// The threads of one family reach each other directly. Anyone else shows with a notice that it listens, and only then
// does a post cost a write to the journal.
import { Fault, step } from "../../base/mod.ts";
import { mayShow, noticeFor } from "../../store/mod.ts";
import type { Shelf } from "../shelf.ts";
import { keyText } from "../storage_key.ts";
import type { Volume } from "../volume.ts";
import type { ChangeListener, News } from "./change_feed.ts";

/** The journal is outside the quota. Of a longer message, only the fact that there was one gets through. */
const MAX_RELAYED_BYTES = 1024 * 1024;
const MAX_CHANNEL_NAME = 1024;
/** A connection that has this many notices says only that it listens to some channels of the origin. */
const MAX_NOTICES = 128;

/** One channel of one origin. */
export class Relay implements ChangeListener {
  readonly #volume: Volume;
  readonly #owner: string;
  readonly #channel: string;
  readonly #onMessage: (bytes: Uint8Array | undefined) => void;
  /** That this connection listens, and which family it is of. */
  readonly #notices: [listening: number, family: number];
  /** The notices that show that someone may be listening. */
  readonly #signs: [thisChannel: number, anyChannel: number];
  /** The last message that was stored before the channel was opened. */
  readonly #since: number;

  constructor({ volume, key }: Shelf, channel: string, onMessage: (bytes: Uint8Array | undefined) => void) {
    this.#volume = volume;
    this.#owner = keyText(key);
    this.#channel = channel;
    this.#onMessage = onMessage;
    this.#signs = [noticeFor(`channel ${this.#owner} ${channel}`), noticeFor(`channels ${this.#owner}`)];
    this.#notices = [this.#signs[volume.notices.size < MAX_NOTICES ? 0 : 1], noticeFor(`family ${volume.family}`)];
    this.#since = volume.closed ? 0 : volume.changes.listen(this);
    volume.notices.post(this.#notices);
  }

  #hasListener(): boolean {
    const [, family] = this.#notices;
    const strangers = this.#volume.notices.ofOthers().filter(({ notices }) => !notices?.includes(family));
    return strangers.some((board) => this.#signs.some((sign) => mayShow(board, sign)));
  }

  /** Sends what `encode` gives, if anyone listens. As in a browser, the sender does not learn of a failure. */
  send(encode: () => Uint8Array | undefined): void {
    const volume = this.#volume;
    if (volume.closed || volume.readOnly || this.#channel.length > MAX_CHANNEL_NAME || !this.#hasListener()) return;
    const encoded = encode();
    const bytes = encoded && encoded.length <= MAX_RELAYED_BYTES ? encoded : null;
    const body = { channel: this.#channel, family: volume.family };
    const store = () =>
      volume.write((tx) => tx.journal.add({ type: "broadcast", owner: this.#owner, bucket: 0, body, bytes }));
    volume.runAsync(step(store), this.#owner).catch((error) => {
      if (!(error instanceof Fault)) throw error;
    });
  }

  buckets(): number[] {
    return [];
  }

  hear({ entries }: News): void {
    for (const entry of entries) {
      if (entry.type !== "broadcast" || entry.owner !== this.#owner || entry.sequence <= this.#since) continue;
      const { channel, family } = entry.body;
      if (channel === this.#channel && family !== this.#volume.family) this.#onMessage(entry.bytes ?? undefined);
    }
  }

  close(): void {
    this.#volume.changes.forget(this);
    this.#volume.notices.takeDown(this.#notices);
  }
}
