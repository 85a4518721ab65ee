// FileReader, for runtimes that lack it: https://w3c.github.io/FileAPI/#APIASynch
import { defineEventHandlers, fireAtOnce, fireProgress } from "../events/events.ts";
import type { Firing } from "../events/tasks.ts";
import { toBlob } from "../idl/idl.ts";
import { defineInterface } from "../idl/interface.ts";
import { ownRealm } from "../realm.ts";
import { readBlob } from "./blob_bytes.ts";
import { asBinaryString, asDataUrl, asText } from "./blob_formats.ts";

const EMPTY = 0;
const LOADING = 1;
const DONE = 2;

type Convert = (bytes: Uint8Array<ArrayBuffer>) => string | ArrayBuffer;

/** Reads a Blob, and reports through events. */
export class PortableFileReader extends EventTarget {
  #readyState = EMPTY;
  #result: string | ArrayBuffer | null = null;
  #error: unknown = null;
  /** There is a `progress` event for each so many bytes. */
  static READ_CHUNK_SIZE = Infinity;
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
    this.#start(toBlob(blob, "readAsText"), (bytes) => asText(bytes, encoding, blob.type));
  }

  readAsDataURL(blob: Blob): void {
    this.#start(toBlob(blob, "readAsDataURL"), (bytes) => asDataUrl(bytes, blob.type));
  }

  abort(): void {
    this.#result = null;
    if (!this.#reading) return;
    this.#error = new DOMException("The read was aborted", "AbortError");
    fireAtOnce(this.#finish("abort", 0));
  }

  #start(blob: Blob, convert: Convert): void {
    if (this.#reading) throw new DOMException("The FileReader is already reading", "InvalidStateError");
    this.#readyState = LOADING;
    this.#result = null;
    this.#error = null;
    this.#reading = { total: blob.size };
    this.#read(this.#reading, blob, convert);
  }

  async #read(reading: object, blob: Blob, convert: Convert): Promise<void> {
    const outcome = readBlob(blob).then(convert).then((result) => ({ result }), (error) => ({ error }));
    const { tasks } = ownRealm;
    tasks.run(() => {
      if (this.#reading === reading) fireProgress(this, "loadstart", 0, blob.size);
    });
    tasks.add(this.#report(reading, await outcome));
  }

  *#report(reading: object, outcome: { result: string | ArrayBuffer } | { error: unknown }): Firing {
    if (this.#reading !== reading) return;
    const { total } = this.#reading;
    if ("error" in outcome) {
      this.#error = outcome.error;
      return yield* this.#finish("error", 0);
    }
    const chunk = Math.max(1, (this.constructor as typeof PortableFileReader).READ_CHUNK_SIZE);
    for (let loaded = 0; loaded < total && this.#reading === reading;) {
      loaded = Math.min(loaded + chunk, total);
      yield fireProgress(this, "progress", loaded, total);
    }
    if (this.#reading !== reading) return;
    this.#result = outcome.result;
    yield* this.#finish("load", total);
  }

  *#finish(type: string, loaded: number): Firing {
    const { total } = this.#reading!;
    this.#reading = undefined;
    this.#readyState = DONE;
    yield fireProgress(this, type, loaded, total);
    if (!this.#reading) fireProgress(this, "loadend", loaded, total);
  }
}
defineInterface(PortableFileReader, "FileReader", {
  methods: { readAsArrayBuffer: 1, readAsBinaryString: 1, readAsText: 1, readAsDataURL: 1 },
  constants: { EMPTY, LOADING, DONE },
});
defineEventHandlers(PortableFileReader.prototype, ["loadstart", "progress", "load", "abort", "error", "loadend"]);
