// The entries of an archive, with a look at the next one before it is taken.
import { isRemark, type Item, type Remark, type Source } from "../item.ts";

export type Entry = Exclude<Item, Remark>;

export class Cursor {
  /** What the reader has had to say about the entries so far, until it is taken from here. */
  readonly remarks: Remark[] = [];
  readonly #items: AsyncGenerator<Item, void>;
  #next: { entry: Entry | undefined } | undefined;

  constructor(items: Source["items"]) {
    this.#items = (async function* () {
      yield* items;
    })();
  }

  /** The next entry, if there is one. The body of the one before can then no longer be read. */
  async peek(): Promise<Entry | undefined> {
    while (!this.#next) {
      const { value: item } = await this.#items.next();
      if (!item) this.#next = { entry: undefined };
      else if (isRemark(item)) this.remarks.push(item);
      // A folder's first entry is the folder itself.
      else if (item.kind !== "directory" || item.path.length > 0) this.#next = { entry: item };
    }
    return this.#next.entry;
  }

  /** Moves past the entry that `peek` has given. */
  skip(): void {
    this.#next = undefined;
  }

  /** Takes entries for as long as they pass a test. */
  async *takeWhile(test: (entry: Entry) => boolean): AsyncGenerator<Entry, void> {
    for (let entry = await this.peek(); entry && test(entry); entry = await this.peek()) {
      this.skip();
      yield entry;
    }
  }

  async close(): Promise<void> {
    await this.#items.return();
  }
}
