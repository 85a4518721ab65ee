// Messages of protocol buffers, read by the numbers of their fields.
import { Buffer } from "node:buffer";
import { PbfReader } from "npm:pbf@5.2.1";

const VARINT = 0;
const BYTES = 2;

/** One message. A field that is of another type than was asked for counts as missing. */
export class Message {
  readonly #numbers = new Map<number, number>();
  readonly #bytes = new Map<number, Buffer[]>();

  /** @throws {Error} If the bytes are no whole message. */
  constructor(bytes: Buffer) {
    const reader = new PbfReader(bytes);
    for (let field = reader.nextField(); field !== 0; field = reader.nextField()) {
      if (reader.type === VARINT) this.#numbers.set(field, reader.readVarint());
      if (reader.type !== BYTES) continue;
      const value = reader.readBytes();
      if (!this.#bytes.has(field)) this.#bytes.set(field, []);
      this.#bytes.get(field)!.push(Buffer.from(value.buffer, value.byteOffset, value.length));
    }
    if (reader.pos !== bytes.length) throw new Error("a message in it is cut short or malformed");
  }

  number(field: number): number | undefined {
    return this.#numbers.get(field);
  }

  bytes(field: number): Buffer | undefined {
    return this.#bytes.get(field)?.at(-1);
  }

  text(field: number): string | undefined {
    return this.bytes(field)?.toString();
  }

  texts(field: number): string[] {
    return this.#bytes.get(field)?.map((bytes) => bytes.toString()) ?? [];
  }

  /** A message that is missing has no fields. */
  message(field: number): Message {
    return new Message(this.bytes(field) ?? Buffer.alloc(0));
  }

  messages(field: number): Message[] {
    return this.#bytes.get(field)?.map((bytes) => new Message(bytes)) ?? [];
  }
}
