// One connection's claims for one name, in order.

import { LinkedSet } from "../../base/mod.ts";
import type { ClaimRow } from "../../store/mod.ts";
import type { ClaimRequest } from "./claim_ledger.ts";
import type { Posting } from "./claim_notices.ts";

/** What the owner of a claim is told. None of these may throw. */
export interface ClaimListener {
  onGrant(): void;
  /** The claim was stolen, another connection has ended it, or its store has closed. */
  onLoss?(): void;
  /** This connection has ended it, with all of its scope. */
  onEnd?(): void;
  /** Its queue, or anything else in the store, may have changed. */
  onNews?(): void;
  /** The owner has many claims and watches the store once for them all, so this one is told only of this connection's doings. */
  readonly watchesStoreItself?: boolean;
}

/** A request for a lock on some names, and then that lock. */
export class Claim {
  state: "new" | "waiting" | "held" | "ended" = "new";
  id = 0;
  /** Its rows in the store, for as long as it has any. */
  rows: readonly ClaimRow[] = [];
  /** Set while other connections see it as a notice. */
  posting: Posting | undefined;
  stopWatching: (() => void) | undefined;
  readonly request: ClaimRequest;
  readonly listener: ClaimListener;
  note: string;

  constructor(request: ClaimRequest, listener: ClaimListener) {
    this.request = request;
    this.listener = listener;
    this.note = request.note;
  }
}

/** It tells whether a claim has to wait without looking at the others, however many there are. */
export class ClaimQueue {
  /** The one that was granted last. It may have ended since. */
  lastGranted: Claim | undefined;
  #all = new LinkedSet<Claim>();
  #exclusive = new LinkedSet<Claim>();

  get size(): number {
    return this.#all.size;
  }

  [Symbol.iterator](): Iterator<Claim> {
    return this.#all[Symbol.iterator]();
  }

  add(claim: Claim): void {
    this.#all.add(claim);
    if (claim.request.exclusive) this.#exclusive.add(claim);
  }

  addFirst(claim: Claim): void {
    const all = [claim, ...this];
    this.#all = new LinkedSet();
    this.#exclusive = new LinkedSet();
    for (const member of all) this.add(member);
  }

  delete(claim: Claim): void {
    this.#all.delete(claim);
    this.#exclusive.delete(claim);
  }

  /** Whether a claim ahead of `claim` excludes it. One that is not in the queue counts as its last. */
  excludes(claim: Claim): boolean {
    const firstRival = (claim.request.exclusive ? this.#all : this.#exclusive).first;
    return firstRival !== undefined && this.#all.placeOf(firstRival) < this.#all.placeOf(claim);
  }
}
