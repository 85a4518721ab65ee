// The plugin's FileWriter. Unlike a browser's, it takes text and buffers, and a write cuts off whatever follows it.

import { FileError } from "../api/entries/mod.ts";
import { type Job, step } from "../base/mod.ts";
import type { Place } from "../files/mod.ts";
import {
  defineEventHandlers,
  draftBlob,
  fireProgress,
  isBlob,
  runAsync,
  toBytes,
  toInteger,
  writeBlob,
} from "../web/mod.ts";
import { type Device, parseDeviceUrl } from "./device.ts";
import { PluginError, pluginError } from "./file_error.ts";

const INIT = 0;
const WRITING = 1;
const DONE = 2;

/** Returns the file's length. */
function* replaceFrom(place: Place, at: number, blob: Blob): Job<number> {
  const { size } = yield* step(() => place.files.stat(place.path, "file"));
  if (at + blob.size >= size) {
    yield* writeBlob(place, at, blob);
    return at + blob.size;
  }
  const draft = yield* place.files.draft(place.path, { mode: "siloed", keep: true });
  try {
    yield* draft.truncate(at);
    yield* draftBlob(draft, at, blob);
    yield* draft.publish();
    return at + blob.size;
  } finally {
    yield* step(() => draft.discard());
  }
}

/** Android's `truncate`, which leaves a shorter file as it is. Returns the file's length. */
function* shorten({ files, path }: Place, length: number): Job<number> {
  const { size } = yield* step(() => files.stat(path, "file"));
  if (size < length) return size;
  return yield* resize({ files, path }, length);
}

function* resize({ files, path }: Place, length: number): Job<number> {
  yield* files.truncate(path, length);
  return length;
}

export function fileWriterClass(device: Device) {
  class FileWriter extends EventTarget {
    fileName = "";
    localURL: string | undefined;
    length: number;
    position = 0;
    readyState = INIT;
    result = null;
    error: PluginError | null = null;
    /** Stands for the operation under way, so that an aborted one can tell. */
    #operation: object | undefined;

    constructor(file?: { localURL?: string; size?: number } | string) {
      super();
      this.localURL = typeof file === "string" ? file : file?.localURL;
      this.length = (typeof file === "object" && file?.size) || 0;
    }

    #assertIdle(): void {
      if (this.readyState === WRITING) {
        throw new PluginError(FileError.INVALID_STATE_ERR, "The writer is still writing");
      }
    }

    #finish(type: string, error: PluginError | null): void {
      this.#operation = undefined;
      this.readyState = DONE;
      this.error = error;
      fireProgress(this, type, 0, 0);
      fireProgress(this, "writeend", 0, 0);
    }

    async #run(job: (place: Place) => Job<number>, onStored: (length: number) => void): Promise<void> {
      const operation = {};
      this.#operation = operation;
      this.readyState = WRITING;
      fireProgress(this, "writestart", 0, 0);
      let failure: PluginError | null = null;
      let length = 0;
      try {
        await device.context.realm.tasks.next();
        const { system, path } = parseDeviceUrl(`${this.localURL}`, device.context.shelf.key.origin);
        const files = await device.open(system, "write");
        if (this.#operation === operation) {
          length = await device.context.realm.answer(runAsync(files, job({ files, path })));
        }
      } catch (error) {
        failure = pluginError(error);
      }
      if (this.#operation !== operation) return;
      if (!failure) onStored(length);
      this.#finish(failure ? "error" : "write", failure);
    }

    write(data: unknown): void {
      this.#assertIdle();
      const blob = isBlob(data) ? data : new Blob([toBytes(data) as BlobPart ?? `${data}`]);
      const at = this.position;
      this.#run((place) => replaceFrom(place, at, blob), (end) => {
        this.position = end;
        this.length = end;
      });
    }

    truncate(size: number): void {
      this.#assertIdle();
      const wanted = Math.max(0, toInteger(size));
      const truncate = device.isAndroid ? shorten : resize;
      this.#run((place) => truncate(place, wanted), (length) => {
        this.length = length;
        this.position = Math.min(this.position, length);
      });
    }

    seek(offset: number): void {
      this.#assertIdle();
      if (!offset && offset !== 0) return;
      this.position = offset < 0 ? Math.max(0, this.length + offset) : Math.min(offset, this.length);
    }

    abort(): void {
      if (this.readyState !== WRITING) throw new PluginError(FileError.INVALID_STATE_ERR, "The writer is not writing");
      this.#finish("abort", new PluginError(FileError.ABORT_ERR, "The write was aborted"));
    }
  }

  defineEventHandlers(FileWriter.prototype, ["writestart", "progress", "write", "abort", "error", "writeend"]);
  return Object.assign(FileWriter, { INIT, WRITING, DONE });
}
