// Claims that other connections see as notices, so that taking them writes nothing to the store.
//
// A claim is posted as a notice only if, once it is up, no row and no other notice is in its way. So whatever excludes
// it has come later, takes a row, and waits for the notice to go. And once there is a row, later claims queue behind it.

import { noticeFor, type Tables } from "../../store/mod.ts";
import type { Transactor } from "../transactor.ts";
import { type ClaimRequest, hasNoRows } from "./claim_ledger.ts";
import { Survey } from "./survey.ts";

/** A connection writes all its notices at each change, so past this many a claim takes rows. */
const MAX_NOTICES = 256;

/** A claim's notices, and the edition of the file in which they went up. */
export interface Posting {
  readonly notices: readonly number[];
  readonly edition: number;
}

function noticeOf(scope: string, name: string, exclusive: boolean): number {
  return noticeFor(`${exclusive ? "exclusive" : "shared"} ${scope} ${name}`);
}

/** The notices of the claims that exclude one. */
function rivalsOf({ scope, names, exclusive }: ClaimRequest): number[] {
  const modes = exclusive ? [true, false] : [true];
  return names.flatMap((name) => modes.map((mode) => noticeOf(scope, name, mode)));
}

/** The claims of one connection that are notices, and its view of other connections'. */
export class ClaimNotices {
  readonly #volume: Transactor;
  readonly #tables: Tables;
  /** The requests that have found the store too busy for their rows, and for each name how many of them want it. */
  readonly #delayed = new Set<ClaimRequest>();
  readonly #delayedByName = new Map<string, number>();

  constructor(volume: Transactor, tables: Tables) {
    this.#volume = volume;
    this.#tables = tables;
  }

  /** Posts a claim, unless it needs rows. */
  tryToPost(request: ClaimRequest): Posting | undefined {
    const { notices } = this.#tables;
    const { scope, names, exclusive, mayBeNotice } = request;
    if (!mayBeNotice || notices.size + names.length > MAX_NOTICES) return undefined;
    if (this.#delayed.size > 0 && names.some((name) => this.#delayedByName.has(`${scope} ${name}`))) return undefined;
    const own = names.map((name) => noticeOf(scope, name, exclusive));
    let isClear = false;
    try {
      // The order matters: a rival posts or commits before it looks, and so does this.
      isClear = notices.post(own) && !this.isBlocked(request, new Survey(this.#tables)) &&
        this.#volume.read((tx) => hasNoRows(tx, request));
    } finally {
      if (!isClear) notices.takeDown(own);
    }
    return isClear ? { notices: own, edition: notices.edition } : undefined;
  }

  /** Notes whether a request is waiting for the store to take its rows. No later one may pass it as a notice. */
  setDelayed(request: ClaimRequest, isDelayed: boolean): void {
    if (this.#delayed.has(request) === isDelayed) return;
    if (isDelayed) this.#delayed.add(request);
    else this.#delayed.delete(request);
    for (const key of request.names.map((name) => `${request.scope} ${name}`)) {
      const count = (this.#delayedByName.get(key) ?? 0) + (isDelayed ? 1 : -1);
      if (count > 0) this.#delayedByName.set(key, count);
      else this.#delayedByName.delete(key);
    }
  }

  takeDown(posting: Posting): void {
    this.#tables.notices.takeDown(posting.notices);
  }

  /** Whether other connections may have taken this one for dead since a claim was posted. */
  isLost(posting: Posting): boolean {
    return !this.#tables.notices.hasStoodSince(posting.edition);
  }

  /** Whether a living connection's notice excludes a claim. */
  isBlocked(request: ClaimRequest, survey: Survey): boolean {
    return request.mayBeNotice === true && survey.holdersOf(() => rivalsOf(request)).length > 0;
  }

  /** The other connections that have a notice for a name. */
  holdersOf(scope: string, name: string): number[] {
    return new Survey(this.#tables).holdersOf(() => [true, false].map((exclusive) => noticeOf(scope, name, exclusive)));
  }
}
