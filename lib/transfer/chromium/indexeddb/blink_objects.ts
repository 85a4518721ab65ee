// The objects in a value that are the browser's and not the language's, as Blink serializes them.
import { Host } from "../../records/packed_value.ts";
import type { Reader } from "../bytes.ts";
import type { Attachments } from "./attachments.ts";
import { readCryptoKey } from "./crypto_keys.ts";
import { placeOfToken, type RootOfBucket } from "./handles.ts";

const Tag = {
  BLOB: "i",
  FILE: "e",
  FILE_LIST: "L",
  CRYPTO_KEY: "K",
  FILE_HANDLE: "n",
  DIRECTORY_HANDLE: "N",
  DOM_EXCEPTION: "x",
  QUOTA_EXCEEDED_ERROR: "q",
} as const;

/** What Chromium can store and a store cannot, by its tags. */
const UNSUPPORTED = {
  ImageData: "#",
  ImageBitmap: "g",
  DOMPoint: "QW",
  DOMRect: "ER",
  DOMQuad: "T",
  DOMMatrix: "YUIO",
  DOMFileSystem: "d",
  RTCCertificate: "k",
};

const readText = (reader: Reader) => reader.sized().toString();

function unsupported(what: string): Error {
  return new Error(`its value has ${what}, which a store cannot hold`);
}

function readException(reader: Reader, name: string): DOMException {
  const message = readText(reader);
  // Its stack, which Blink leaves empty.
  reader.sized();
  return new DOMException(message, name);
}

/** Its quota and the amount that was asked for follow, each as a flag and a number. */
function readQuotaError(reader: Reader): DOMException {
  const error = readException(reader, "QuotaExceededError");
  const hasAmount = [reader.take(9), reader.take(9)].some(([isPresent]) => isPresent);
  if (hasAmount) throw unsupported("a QuotaExceededError with amounts");
  return error;
}

/** Reads the objects of one record. */
export class BlinkObjects {
  readonly #attachments: Attachments;
  readonly #rootOf: RootOfBucket;
  /** By their positions. One that is named twice is stored once. */
  readonly #blobs: Host[] = [];

  constructor(attachments: Attachments, rootOf: RootOfBucket) {
    this.#attachments = attachments;
    this.#rootOf = rootOf;
  }

  #blob(reader: Reader): Host {
    const position = reader.varint();
    const blob = this.#attachments.blobs[position];
    if (!blob) throw new Error("a Blob of its value is missing");
    const { size, type, file, body } = blob;
    return this.#blobs[position] ??= new Host(
      file ? { is: "File", size, type, ...file } : { is: "Blob", size, type },
      body,
    );
  }

  /** No runtime has a FileList, so it becomes an array. */
  #fileList(reader: Reader): Host[] {
    const files: Host[] = [];
    for (let left = reader.varint(); left > 0; left--) files.push(this.#blob(reader));
    return files;
  }

  #handle(reader: Reader, kind: "file" | "directory"): Host {
    const name = readText(reader);
    const token = this.#attachments.handles[reader.varint()];
    if (!token) throw new Error("a handle of its value is missing");
    const place = placeOfToken(token, name, this.#rootOf);
    if (!place) throw unsupported("a handle of something outside the origin's own files");
    return new Host({ is: "handle", place: { ...place, kind } });
  }

  /** @throws {Error} If it is malformed, or of a type that a store cannot hold. */
  read(reader: Reader): object {
    const tag = String.fromCharCode(reader.byte());
    if (tag === Tag.BLOB || tag === Tag.FILE) return this.#blob(reader);
    if (tag === Tag.FILE_LIST) return this.#fileList(reader);
    if (tag === Tag.CRYPTO_KEY) return new Host(readCryptoKey(reader));
    if (tag === Tag.FILE_HANDLE) return this.#handle(reader, "file");
    if (tag === Tag.DIRECTORY_HANDLE) return this.#handle(reader, "directory");
    if (tag === Tag.DOM_EXCEPTION) return readException(reader, readText(reader));
    if (tag === Tag.QUOTA_EXCEEDED_ERROR) return readQuotaError(reader);
    const [name] = Object.entries(UNSUPPORTED).find(([, tags]) => tags.includes(tag)) ?? [];
    throw unsupported(`an object of the ${name ? `type ${name}` : `unknown type 0x${tag.charCodeAt(0).toString(16)}`}`);
  }
}
