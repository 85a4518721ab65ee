// Tells of the changes that a page makes to its own Storage.

import type { ValueChange, ValueMap } from "../../records/mod.ts";

/** The same values, with a listener. */
export class WatchedValues implements ValueMap {
  /** What they are kept in. A change that is made there is not reported. */
  readonly inner: ValueMap;
  onChange: ((change: ValueChange) => void) | undefined;

  constructor(inner: ValueMap) {
    this.inner = inner;
  }

  get(key: string): string | null {
    return this.inner.get(key);
  }

  keys(): readonly string[] {
    return this.inner.keys();
  }

  set(key: string, newValue: string | null): void {
    const oldValue = this.onChange ? this.inner.get(key) : newValue;
    this.inner.set(key, newValue);
    if (oldValue !== newValue) this.onChange?.({ key, oldValue, newValue });
  }

  clear(): void {
    const hadValues = this.onChange && this.inner.keys().length > 0;
    this.inner.clear();
    if (hadValues) this.onChange?.({ key: null, oldValue: null, newValue: null });
  }
}
