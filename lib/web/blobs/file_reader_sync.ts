// FileReaderSync.
import { toBlob } from "../idl/idl.ts";
import { defineInterface } from "../idl/interface.ts";
import { readBlobSync } from "./blob_bytes.ts";
import { asBinaryString, asDataUrl, asText } from "./blob_formats.ts";

/** Reads Blobs and Files synchronously, on any thread. */
export class FileReaderSync {
  /**
   * The Blob's bytes.
   *
   * @throws {TypeError} If the argument is not a Blob.
   * @throws {DOMException} NotReadableError if it is a large File whose file has changed.
   * @see https://w3c.github.io/FileAPI/#FileReaderSync
   */
  readAsArrayBuffer(blob: Blob): ArrayBuffer {
    return readBlobSync(toBlob(blob, "readAsArrayBuffer")).buffer;
  }

  /**
   * The Blob's bytes, one character each.
   *
   * @throws {TypeError} If the argument is not a Blob.
   * @throws {DOMException} NotReadableError if it is a large File whose file has changed.
   * @see https://w3c.github.io/FileAPI/#FileReaderSync
   */
  readAsBinaryString(blob: Blob): string {
    return asBinaryString(readBlobSync(toBlob(blob, "readAsBinaryString")));
  }

  /**
   * The Blob as text, in UTF-8 unless `encoding` or a byte order mark says otherwise.
   *
   * @throws {TypeError} If the argument is not a Blob.
   * @throws {DOMException} NotReadableError if it is a large File whose file has changed.
   * @see https://w3c.github.io/FileAPI/#FileReaderSync
   */
  readAsText(blob: Blob, encoding?: string): string {
    return asText(readBlobSync(toBlob(blob, "readAsText")), encoding, blob.type);
  }

  /**
   * The Blob as a base64 `data:` URL.
   *
   * @throws {TypeError} If the argument is not a Blob.
   * @throws {DOMException} NotReadableError if it is a large File whose file has changed.
   * @see https://w3c.github.io/FileAPI/#FileReaderSync
   */
  readAsDataURL(blob: Blob): string {
    return asDataUrl(readBlobSync(toBlob(blob, "readAsDataURL")), blob.type);
  }
}
defineInterface(FileReaderSync, "FileReaderSync", {
  methods: { readAsArrayBuffer: 1, readAsBinaryString: 1, readAsText: 1, readAsDataURL: 1 },
});
