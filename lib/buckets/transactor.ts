// What the parts of a volume need of it.
import type { WaitPolicy } from "../base/mod.ts";
import type { BackgroundWork } from "./background_work.ts";
import type { Poller } from "./messages/poller.ts";
import type { ReadTransaction, WriteTransaction } from "./transaction.ts";

/** A connection that runs transactions. `Volume` explains each member. */
export interface Transactor {
  readonly id: number;
  readonly path: string | undefined;
  readonly readOnly: boolean;
  readonly poller: Poller;
  readonly background: BackgroundWork;
  assertOpen(): void;
  under<T>(policy: WaitPolicy, action: () => T): T;
  read<T>(body: (tx: ReadTransaction) => T, policy?: WaitPolicy): T;
  write<T>(body: (tx: WriteTransaction) => T, policy?: WaitPolicy): T;
  settle(): void;
  onOthersCommit(notice: () => void): void;
}
