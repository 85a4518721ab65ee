// Names, sizes and times as people read them.

/** A stored name, with the characters that would hide or reorder text spelled out. */
export function nameOf(name: string): string {
  const spelled = name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (mark) => `\\u{${mark.codePointAt(0)!.toString(16)}}`);
  return spelled.trim() === "" ? JSON.stringify(spelled) : spelled;
}

export { formatSize } from "../../lib/base/sizes.ts";

export const formatTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" }).format;

/** Such as "1 file" or "2,000 files". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString()} ${count === 1 ? one : many}`;
}
