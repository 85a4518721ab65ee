// The geometry of a list whose rows have one height, and of which only those in sight exist.

export const ROW_HEIGHT = 32;

/** Browsers limit an element's height. In a longer list, a pixel of the scroll bar stands for several. */
const MAX_HEIGHT = 15_000_000;

export class Scroller {
  readonly #element: HTMLElement | null;
  readonly #total: number;

  /** The element scrolls, and has a row of headings that stays at its top. */
  constructor(element: HTMLElement | null, total: number) {
    this.#element = element;
    this.#total = total;
  }

  /** The height to give to the element that holds the rows. */
  get height(): number {
    return Math.min(MAX_HEIGHT, this.#total * ROW_HEIGHT);
  }

  get #roomForRows(): number {
    return (this.#element?.clientHeight ?? innerHeight) - ROW_HEIGHT;
  }

  get #scale(): number {
    if (this.height < MAX_HEIGHT) return 1;
    return (this.#total * ROW_HEIGHT - this.#roomForRows) / (this.height - this.#roomForRows);
  }

  get #scrolled(): number {
    return this.#element?.scrollTop ?? 0;
  }

  /** The position of the row at the top, with a fraction for the part of it that is hidden. */
  get first(): number {
    return this.#scrolled * this.#scale / ROW_HEIGHT;
  }

  set first(position: number) {
    if (this.#element) this.#element.scrollTop = position * ROW_HEIGHT / this.#scale;
  }

  get rowsInSight(): number {
    return this.#roomForRows / ROW_HEIGHT;
  }

  isInSight(position: number): boolean {
    return position + 1 > this.first && position < this.first + this.rowsInSight;
  }

  /** Where a row goes in the element that holds the rows. */
  topOf(position: number): number {
    return position * ROW_HEIGHT - this.#scrolled * (this.#scale - 1);
  }

  /** Scrolls as little as it takes to show all of a row. */
  reveal(position: number): void {
    if (position < this.first) this.first = position;
    else if (position + 1 > this.first + this.rowsInSight) this.first = position + 1 - this.rowsInSight;
  }
}
