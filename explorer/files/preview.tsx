// The preview of some bytes: a file's, a Blob's or a cached response's.

export interface Previewed {
  /** Serves the bytes, and ranges of them. It is another URL once they have changed. */
  url: string;
  /** Their media type, as stored. It may be empty, or wrong. */
  type: string;
  size: number;
  /** For a download, and for an image's description. */
  name: string;
}

export function Preview({ url, name }: Previewed) {
  return <a class="button" href={url} download={name}>Download</a>;
}
