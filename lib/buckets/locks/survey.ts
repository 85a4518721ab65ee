// One look at the other connections, which serves all the claims that a poll reviews.
import { type Board, mayShow, type Tables } from "../../store/mod.ts";

/** Asking whether a connection is alive, or what it has posted, opens a file. So a survey asks once. */
export class Survey {
  readonly #tables: Pick<Tables, "holders" | "notices">;
  readonly #isAlive = new Map<number, boolean>();
  #boards: Board[] | undefined;

  constructor(tables: Pick<Tables, "holders" | "notices">) {
    this.#tables = tables;
  }

  isAlive(holder: number): boolean {
    if (!this.#isAlive.has(holder)) this.#isAlive.set(holder, this.#tables.holders.isAlive(holder));
    return this.#isAlive.get(holder)!;
  }

  /** The living connections that may have any of some notices. `notices` is called only if there are others at all. */
  holdersOf(notices: () => readonly number[]): number[] {
    this.#boards ??= this.#tables.notices.lookAround();
    const wanted = this.#boards.length > 0 ? notices() : [];
    const holders = this.#boards.filter((board) => mayShow(board, wanted)).map(({ holder }) => holder);
    return holders.filter((holder) => this.isAlive(holder));
  }

  /** Whether all that it has been asked would get the same answers now. */
  isStillTrue(): boolean {
    const { holders, notices } = this.#tables;
    if (this.#boards && JSON.stringify(this.#boards) !== JSON.stringify(notices.lookAround())) return false;
    return [...this.#isAlive].every(([holder, wasAlive]) => holders.isAlive(holder) === wasAlive);
  }
}
