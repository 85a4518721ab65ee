// The connections that one volume has to one database, and the one lock that stands for them all.
//
// Each volume that has a database open, in any process, shares a named lock on it. One who wants to change the version
// asks for that lock to itself, with the new version as its note. The others see that, fire `versionchange` at their
// connections, and answer with the asker's id as their own note. Once all have answered, the asker is `blocked` by
// those that are left.

import { Fault, step } from "../base/mod.ts";
import { Claim, keyText, type NamedLocks, type QueueEntry } from "../buckets/mod.ts";
import type { RecordBottle } from "../records/mod.ts";
import { claimOn, type LockNames } from "./lock_names.ts";

/** What an open database needs of a connection to it. */
export interface Member {
  /**
   * Tells the program that the version is to change, to null if the database is to be deleted. It calls `onStaying`
   * if the connection is still open after that. One that is closing blocks no one for long, and answers by leaving.
   */
  askToClose(newVersion: number | null, onStaying: () => void): void;
  /** Closes because the bucket or the store has gone. */
  force(): void;
}

/** A request to change the version, and the connections that have yet to answer it. */
interface Question {
  readonly asker: QueueEntry;
  readonly unanswered: Set<Member>;
}

/**
 * A further connection joins with no word to the store. No asker can be waiting then, because whoever opens a database
 * holds the lock on its queue, as an asker does.
 */
export class OpenDatabase {
  readonly members: Set<Member> = new Set();
  readonly claim: Claim;
  readonly #bottle: RecordBottle;
  readonly #lockNames: LockNames;
  readonly #locks: NamedLocks;
  #question: Question | undefined;
  #wasForced = false;

  constructor(bottle: RecordBottle, lockNames: LockNames) {
    this.#bottle = bottle;
    this.#lockNames = lockNames;
    this.#locks = bottle.volume.namedLocks;
    this.claim = new Claim(claimOn(lockNames.scope, [lockNames.open], false), {
      watchesStoreItself: true,
      onGrant() {},
      onLoss: () => this.force(),
      onNews: () => this.lookForAsker(),
    });
  }

  /** Whether its connections have been closed from outside, after which no other may join. */
  get wasForced(): boolean {
    return this.#wasForced;
  }

  force(): void {
    this.#wasForced = true;
    for (const member of this.members) member.force();
  }

  /** Tells the connections of a request to change the version, if there is a new one. */
  lookForAsker(): void {
    if (this.members.size === 0) return;
    try {
      if (!this.#bottle.exists()) return this.force();
      const { scope, open } = this.#lockNames;
      const asker = this.#locks.queueOf(scope, open).find(({ exclusive }) => exclusive);
      if (!asker || asker.id === this.#question?.asker.id) return;
      this.#ask(asker);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.force();
    }
  }

  #ask(asker: QueueEntry): void {
    const question = { asker, unanswered: new Set(this.members) };
    this.#question = question;
    for (const member of this.members) {
      member.askToClose(asker.note === "" ? null : Number(asker.note), () => {
        if (question === this.#question) this.#countAnswer(member);
      });
    }
  }

  #countAnswer(member: Member): void {
    const question = this.#question;
    if (!question?.unanswered.delete(member) || question.unanswered.size > 0) return;
    const answer = () => this.#locks.setNote(this.claim, `${question.asker.id}`);
    this.#bottle.volume.runAsync(step(answer), keyText(this.#bottle.key)).catch(() => this.force());
  }

  remove(member: Member): void {
    this.members.delete(member);
    if (this.members.size === 0) this.#locks.release(this.claim);
    else this.#countAnswer(member);
  }
}
