// The minimal proposal's FileHandle.
import type { Place } from "../../files/mod.ts";
import {
  asText,
  callAsync,
  callSync,
  defineEventHandlers,
  defineInterface,
  type EventHandler,
  fireProgress,
  Internals,
  isBlob,
  snapshotFile,
  toBytes,
  toSize,
  webError,
  writeBlob,
} from "../../web/mod.ts";
import { DOMRequest, requests } from "./request.ts";

const fileHandles = new Internals<Place>("a FileHandle");
const owners = new WeakMap<object, FileHandle>();

/** The places of the Files that this API has handed out, for `openForWriting(file)`. */
export const filePlaces: WeakMap<File, Place> = new WeakMap();

/** A snapshot that `openForWriting` will know. */
export function fileAt(place: Place): File {
  const file = snapshotFile(place);
  filePlaces.set(file, place);
  return file;
}

/** The handle object for a file. */
export function createFileHandle(place: Place): FileHandle {
  return fileHandles.create(FileHandle, place);
}

/** A Blob, which also copies the bytes of a buffer that the caller may go on to change. */
function asBlob(value: unknown): Blob {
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
  readonly #place: Place = fileHandles.claim();
  #offset = 0;
  /** The offset that the requests use; `#offset` follows it whenever none is waiting. */
  #cursor = 0;
  #queue: Promise<unknown> = Promise.resolve();
  /** How often `offset` has been set. A request made before the latest time must not overwrite it. */
  #seeks = 0;

  private constructor() {}

  /** A snapshot of the content. */
  get file(): File {
    return callSync(() => fileAt(this.#place));
  }

  /** Where the next read or write starts. Setting it affects only the requests made afterwards. */
  get offset(): number {
    return this.#offset;
  }

  set offset(value: number) {
    const offset = toSize(value, "The offset");
    this.#offset = offset;
    this.#seeks++;
    this.#queue = this.#queue.then(() => this.#cursor = offset);
  }

  #request<T>(work: (progress: (loaded: number, total: number) => void) => Promise<T>): FileRequest<T> {
    const seeks = this.#seeks;
    const request = requests.create<FileRequest<T>>(FileRequest, {
      work: (target) => {
        const progress = (loaded: number, total: number) => fireProgress(target, "progress", loaded, total);
        const outcome = this.#queue.then(() => work(progress))
          .catch((error) => Promise.reject(webError(error)))
          .finally(() => {
            if (seeks === this.#seeks) this.#offset = this.#cursor;
          });
        this.#queue = outcome.catch(() => {});
        return outcome;
      },
    });
    owners.set(request, this);
    return request;
  }

  #read<T>(size: unknown, convert: (bytes: Uint8Array<ArrayBuffer>) => T): FileRequest<T> {
    const wanted = toSize(size, "The size");
    const { files, path } = this.#place;
    return this.#request(async (progress) => {
      const bytes = await callAsync(files, () => files.read(path, this.#cursor, wanted));
      this.#cursor += bytes.length;
      progress(bytes.length, bytes.length);
      return convert(bytes);
    });
  }

  #write(value: unknown, append: boolean): FileRequest<void> {
    const blob = asBlob(value);
    return this.#request(async (progress) => {
      const onProgress = (loaded: number) => {
        progress(loaded, blob.size);
        return true;
      };
      const write = writeBlob(this.#place, append ? "end" : this.#cursor, blob, onProgress);
      this.#cursor = (await callAsync(this.#place.files, write))!;
    });
  }

  /**
   * Reads up to `size` bytes at the offset, and advances it.
   *
   * @throws {DOMException} NotFoundError if the file no longer exists.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  readAsArrayBuffer(size: number): FileRequest<ArrayBuffer> {
    return this.#read(size, (bytes) => bytes.buffer);
  }

  /**
   * Reads up to `size` bytes at the offset as text, and advances it.
   *
   * @throws {DOMException} NotFoundError if the file no longer exists.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  readAsText(size: number, encoding?: string): FileRequest<string> {
    return this.#read(size, (bytes) => asText(bytes, encoding));
  }

  /**
   * Writes at the offset, over what is there, and advances it.
   *
   * @throws {DOMException} NotFoundError if the file no longer exists.
   * @throws {DOMException} NoModificationAllowedError if it is locked.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  write(value: string | ArrayBufferLike | ArrayBufferView | Blob): FileRequest<void> {
    return this.#write(value, false);
  }

  /**
   * Writes at the end, and moves the offset there.
   *
   * @throws {DOMException} NotFoundError if the file no longer exists.
   * @throws {DOMException} NoModificationAllowedError if it is locked.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  append(value: string | ArrayBufferLike | ArrayBufferView | Blob): FileRequest<void> {
    return this.#write(value, true);
  }

  /**
   * Sets the file's length: to `size`, or without one, to the offset. The offset stays inside the file.
   *
   * @throws {DOMException} NotFoundError if the file no longer exists.
   * @throws {DOMException} NoModificationAllowedError if it is locked.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  truncate(size?: number): FileRequest<void> {
    const given = size === undefined ? undefined : toSize(size, "The size");
    const { files, path } = this.#place;
    return this.#request(async () => {
      const length = given ?? this.#cursor;
      await callAsync(files, files.truncate(path, length));
      this.#cursor = Math.min(this.#cursor, length);
    });
  }
}

defineInterface(FileHandle, "FileHandle");
defineInterface(FileRequest, "FileRequest");
defineEventHandlers(FileRequest.prototype, ["progress"]);
