// What the web APIs do alike with URLs.

/** A URL up to its "#". */
export function withoutFragment(url: string): string {
  return url.replace(/#.*/s, "");
}
