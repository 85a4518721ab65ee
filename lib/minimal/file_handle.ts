import { readData, resizeData } from "../sandbox/file_data.ts";
import { step } from "../sandbox/job.ts";
import type { Path } from "../sandbox/paths.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { asText } from "../web/blob_formats.ts";
import { promising, translating, webError } from "../web/errors.ts";
import { defineEventHandlers, type EventHandler, fireProgress } from "../web/events.ts";
import { defineInterface, isBlob, toBytes, toSize } from "../web/idl.ts";
import { Internals } from "../web/internals.ts";
import { snapshotFile } from "../web/stored_file.ts";
import { driveWrite, writeBlob } from "../web/write_blob.ts";
import { DOMRequest, requests } from "./request.ts";

/** Where a File or a FileHandle of this API is. */
export interface FilePlace {
  sandbox: Sandbox;
  path: Path;
}

const fileHandles = new Internals<FilePlace>("a FileHandle");
const owners = new WeakMap<object, FileHandle>();

/** The places of the Files that this API has handed out, for `openForWriting(file)`. */
export const filePlaces: WeakMap<File, FilePlace> = new WeakMap();

/** A snapshot that `openForWriting` will know. */
export function fileAt(place: FilePlace): File {
  const file = snapshotFile(place.sandbox, place.path);
  filePlaces.set(file, place);
  return file;
}

/** The handle object for a file. */
export function createFileHandle(place: FilePlace): FileHandle {
  return fileHandles.create(FileHandle, place);
}

/** A Blob, which also copies the bytes of a buffer that the caller may go on to change. */
function toBlob(value: unknown): Blob {
  if (isBlob(value)) return value;
  const part = typeof value === "string" ? value : toBytes(value)?.slice();
  if (part === undefined) throw new TypeError("The value must be a string, a buffer, a view of one, or a Blob");
  return new Blob([part]);
}

/** A request made through a {@link FileHandle}. */
export class FileRequest<T> extends DOMRequest<T> {
  /** A read or a write has got further. */
  declare onprogress: EventHandler<this>;

  /** The handle that made the request. */
  get fileHandle(): FileHandle {
    return owners.get(this)!;
  }
}

/** A file open for reading and writing. Its requests run in order, and each is atomic. It takes no lock. */
export class FileHandle {
  readonly #place: FilePlace = fileHandles.claim();
  #offset = 0;
  /** The offset that the requests use; `#offset` follows it whenever none is waiting. */
  #cursor = 0;
  #queue: Promise<unknown> = Promise.resolve();
  #seeks = 0;

  private constructor() {}

  /** A snapshot of the content. */
  get file(): File {
    return translating(() => fileAt(this.#place));
  }

  /** Where the next read or write starts. Setting it affects only the requests made afterwards. */
  get offset(): number {
    return this.#offset;
  }

  set offset(value: number) {
    const offset = this.#offset = toSize(value, "The offset");
    this.#seeks++;
    this.#queue = this.#queue.then(() => this.#cursor = offset);
  }

  #request<T>(work: (progress: (loaded: number, total: number) => void) => Promise<T>): FileRequest<T> {
    const seeks = this.#seeks;
    const request = requests.create<FileRequest<T>>(FileRequest, {
      work: (target) => {
        const outcome = this.#queue.then(() => work((loaded, total) => fireProgress(target, "progress", loaded, total)))
          .catch((error) => Promise.reject(webError(error)))
          .finally(() => seeks === this.#seeks && (this.#offset = this.#cursor));
        this.#queue = outcome.catch(() => {});
        return outcome;
      },
    });
    owners.set(request, this);
    return request;
  }

  #read<T>(size: unknown, convert: (bytes: Uint8Array<ArrayBuffer>) => T): FileRequest<T> {
    const wanted = toSize(size, "The size");
    const { sandbox, path } = this.#place;
    const { volume } = sandbox;
    const read = () => {
      const file = sandbox.find(path, "file");
      const bytes = new Uint8Array(Math.max(0, Math.min(wanted, file.size - this.#cursor)));
      readData(volume, file, this.#cursor, bytes);
      return bytes;
    };
    return this.#request(async (progress) => {
      const bytes = await promising(volume, step(() => (sandbox.stat(path), volume.read(read))));
      this.#cursor += bytes.length;
      progress(bytes.length, bytes.length);
      return convert(bytes);
    });
  }

  #write(value: unknown, append: boolean): FileRequest<void> {
    const blob = toBlob(value);
    const { sandbox, path } = this.#place;
    return this.#request(async (progress) => {
      let end = this.#cursor;
      const write = function* (at: number | "end") {
        end = yield* writeBlob(sandbox, path, at, blob);
      };
      await driveWrite(write(append ? "end" : this.#cursor), (loaded) => (progress(loaded, blob.size), true));
      await promising(sandbox.volume, step(() => this.#cursor = end));
    });
  }

  /** Reads up to `size` bytes at the offset, and advances it. */
  readAsArrayBuffer(size: number): FileRequest<ArrayBuffer> {
    return this.#read(size, (bytes) => bytes.buffer);
  }

  /** Reads up to `size` bytes at the offset as text, and advances it. */
  readAsText(size: number, encoding?: string): FileRequest<string> {
    return this.#read(size, (bytes) => asText(bytes, encoding));
  }

  /** Writes at the offset, over what is there, and advances it. */
  write(value: string | ArrayBufferLike | ArrayBufferView | Blob): FileRequest<void> {
    return this.#write(value, false);
  }

  /** Writes at the end, and moves the offset there. */
  append(value: string | ArrayBufferLike | ArrayBufferView | Blob): FileRequest<void> {
    return this.#write(value, true);
  }

  /** Sets the file's length: to `size`, or without one, to the offset. The offset stays inside the file. */
  truncate(size?: number): FileRequest<void> {
    const given = size === undefined ? undefined : toSize(size, "The size");
    const { sandbox, path } = this.#place;
    const { volume } = sandbox;
    return this.#request(() =>
      promising(
        volume,
        step(() => {
          const length = given ?? this.#cursor;
          volume.write(() => resizeData(volume, sandbox.find(path, "file"), length));
          this.#cursor = Math.min(this.#cursor, length);
        }),
      )
    );
  }
}

defineInterface(FileHandle, "FileHandle");
defineInterface(FileRequest, "FileRequest");
defineEventHandlers(FileRequest.prototype, ["progress"]);
