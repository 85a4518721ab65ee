// Claims that other connections see as notices, so that taking them writes nothing to the store.
//
// A claim is posted as a notice only if, once it is up, no row and no other notice is in its way. So whatever excludes
// it has come later, takes a row, and waits for the notice to go. And once there is a row, later claims queue behind it.

import { type Board, mayShow, noticeFor, type Tables } from "../../store/mod.ts";
import type { Transactor } from "../transactor.ts";
import { type ClaimRequest, hasNoRows, type QueueEntry } from "./claim_ledger.ts";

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

  constructor(volume: Transactor, tables: Tables) {
    this.#volume = volume;
    this.#tables = tables;
  }

  /** Posts a claim, unless it needs rows. */
  tryToPost(request: ClaimRequest): Posting | undefined {
    const { notices } = this.#tables;
    const { scope, names, exclusive, mayBeNotice } = request;
    if (!mayBeNotice || notices.size + names.length > MAX_NOTICES) return undefined;
    const own = names.map((name) => noticeOf(scope, name, exclusive));
    let isClear = false;
    try {
      // The order matters: a rival posts or commits before it looks, and so does this.
      isClear = notices.post(own) && !this.isBlocked(request) && this.#volume.read((tx) => hasNoRows(tx, request));
    } finally {
      if (!isClear) notices.takeDown(own);
    }
    return isClear ? { notices: own, edition: notices.edition } : undefined;
  }

  takeDown(posting: Posting): void {
    this.#tables.notices.takeDown(posting.notices);
  }

  /** Whether other connections may have taken this one for dead since a claim was posted. */
  isLost(posting: Posting): boolean {
    return !this.#tables.notices.hasStoodSince(posting.edition);
  }

  /** Whether a living connection's notice excludes a claim. */
  isBlocked(request: ClaimRequest): boolean {
    if (!request.mayBeNotice) return false;
    const boards = this.#tables.notices.ofOthers();
    if (boards.length === 0) return false;
    const rivals = rivalsOf(request);
    return boards.some((board) => this.#shows(board, rivals));
  }

  #shows(board: Board, notices: readonly number[]): boolean {
    return notices.some((notice) => mayShow(board, notice)) && this.#tables.holders.isAlive(board.holder);
  }

  /** The other connections that have a notice for a name. All that they can say is that they are there. */
  queueOf(scope: string, name: string): QueueEntry[] {
    const notices = [true, false].map((exclusive) => noticeOf(scope, name, exclusive));
    const boards = this.#tables.notices.ofOthers().filter((board) => this.#shows(board, notices));
    return boards.map(({ holder }) => ({ id: holder, holder, exclusive: false, note: "" }));
  }
}
