// FileReader, for runtimes that lack it.
import { runtime } from "../base/mod.ts";
import { readBlob } from "./blob_bytes.ts";
import { asBinaryString, asDataUrl, asText } from "./blob_formats.ts";
import { defineEventHandlers, fireProgress } from "./events.ts";
import { defineInterface, toBlob } from "./idl.ts";

const [EMPTY, LOADING, DONE] = [0, 1, 2];

/** The File API's FileReader, for runtimes that lack it. */
export class PortableFileReader extends EventTarget {
  #readyState = EMPTY;
  #result: string | ArrayBuffer | null = null;
  #error: unknown = null;
  /** Stands for the read under way, so that an aborted one can tell. */
  #reading: { total: number } | undefined;

  get readyState(): number {
    return this.#readyState;
  }

  get result(): string | ArrayBuffer | null {
    return this.#result;
  }

  get error(): unknown {
    return this.#error;
  }

  readAsArrayBuffer(blob: Blob): void {
    this.#start(toBlob(blob, "readAsArrayBuffer"), (bytes) => bytes.buffer);
  }

  readAsBinaryString(blob: Blob): void {
    this.#start(toBlob(blob, "readAsBinaryString"), asBinaryString);
  }

  readAsText(blob: Blob, encoding?: string): void {
    this.#start(toBlob(blob, "readAsText"), (bytes) => asText(bytes, encoding));
  }

  readAsDataURL(blob: Blob): void {
    this.#start(toBlob(blob, "readAsDataURL"), (bytes) => asDataUrl(bytes, blob.type));
  }

  abort(): void {
    this.#result = null;
    if (!this.#reading) return;
    this.#error = new DOMException("The read was aborted", "AbortError");
    this.#finish("abort", 0);
  }

  #start(blob: Blob, convert: (bytes: Uint8Array<ArrayBuffer>) => string | ArrayBuffer): void {
    if (this.#reading) throw new DOMException("The FileReader is already reading", "InvalidStateError");
    this.#readyState = LOADING;
    this.#result = this.#error = null;
    const reading = this.#reading = { total: blob.size };
    const isCurrent = () => this.#reading === reading;
    runtime.microtask(() => isCurrent() && fireProgress(this, "loadstart", 0, blob.size));
    readBlob(blob).then(convert).then((result) => {
      if (isCurrent() && blob.size > 0) fireProgress(this, "progress", blob.size, blob.size);
      if (!isCurrent()) return;
      this.#result = result;
      this.#finish("load", blob.size);
    }, (error) => {
      if (!isCurrent()) return;
      this.#error = error;
      this.#finish("error", 0);
    });
  }

  #finish(type: string, loaded: number): void {
    const { total } = this.#reading!;
    this.#reading = undefined;
    this.#readyState = DONE;
    fireProgress(this, type, loaded, total);
    if (!this.#reading) fireProgress(this, "loadend", loaded, total);
  }
}
defineInterface(PortableFileReader, "FileReader", { EMPTY, LOADING, DONE });
defineEventHandlers(PortableFileReader.prototype, ["loadstart", "progress", "load", "abort", "error", "loadend"]);
