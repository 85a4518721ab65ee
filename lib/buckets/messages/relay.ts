// Carries a BroadcastChannel's messages to the other processes that have the store open.
//
// The threads of one process reach each other directly. Each connection shows with a notice that it listens, and a post
// costs a write to the journal only if one in another process does.
import { Fault, runtime, step } from "../../base/mod.ts";
import { mayShow, noticeFor } from "../../store/mod.ts";
import type { Shelf } from "../shelf.ts";
import { keyText } from "../storage_key.ts";
import type { Volume } from "../volume.ts";
import type { ChangeListener, News } from "./change_feed.ts";

/** The journal is outside the quota. Of a longer message, only the fact that there was one gets through. */
const MAX_RELAYED_BYTES = 1024 * 1024;
const MAX_CHANNEL_NAME = 1024;
/** A connection that has this many notices says only that it listens to some channel of the origin. */
const CROWDED_BOARD = 128;

/** One channel of one origin. */
export class Relay implements ChangeListener {
  readonly #volume: Volume;
  readonly #owner: string;
  readonly #channel: string;
  readonly #onMessage: (bytes: Uint8Array | undefined) => void;
  readonly #process = runtime.process().pid;
  readonly #processNotice = noticeFor(`process ${this.#process}`);
  readonly #channelNotice: number;
  readonly #anyChannelNotice: number;
  /** Those that this channel has put up. */
  readonly #posted: number[];
  /** The last message that was stored before the channel was opened. */
  readonly #since: number;

  constructor({ volume, key }: Shelf, channel: string, onMessage: (bytes: Uint8Array | undefined) => void) {
    this.#volume = volume;
    // Broadcasts have a share of the journal to themselves, so that they crowd out no changes.
    this.#owner = `${keyText(key)} broadcasts`;
    this.#channel = channel;
    this.#onMessage = onMessage;
    this.#channelNotice = noticeFor(`channel ${this.#owner} ${channel}`);
    this.#anyChannelNotice = noticeFor(`any channel ${this.#owner}`);
    const isCrowded = volume.notices.size >= CROWDED_BOARD;
    this.#posted = [isCrowded ? this.#anyChannelNotice : this.#channelNotice, this.#processNotice];
    this.#since = volume.closed ? 0 : volume.changes.listen(this);
    volume.notices.post(this.#posted);
  }

  #isHeardInAnotherProcess(): boolean {
    const { notices } = this.#volume;
    const elsewhere = notices.lookAround().filter((board) => !board.notices?.includes(this.#processNotice));
    const listening = elsewhere.filter((board) => mayShow(board, [this.#channelNotice, this.#anyChannelNotice]));
    return listening.some((board) => notices.isAlive(board));
  }

  /** Sends what `encode` gives, if anyone listens. As in a browser, the sender does not learn of a failure. */
  send(encode: () => Uint8Array | undefined): void {
    const volume = this.#volume;
    if (volume.closed || volume.readOnly || this.#channel.length > MAX_CHANNEL_NAME) return;
    if (!this.#isHeardInAnotherProcess()) return;
    const encoded = encode();
    const bytes = encoded && encoded.length <= MAX_RELAYED_BYTES ? encoded : null;
    const body = { channel: this.#channel, process: this.#process };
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
      const { channel, process } = entry.body;
      if (channel === this.#channel && process !== this.#process) this.#onMessage(entry.bytes ?? undefined);
    }
  }

  close(): void {
    this.#volume.changes.forget(this);
    this.#volume.notices.takeDown(this.#posted);
  }
}
