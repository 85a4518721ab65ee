// The connection to the kernel, /dev/fuse.
import { Fault, monotonicNow } from "../lib/base/mod.ts";
import { fusermount } from "./fusermount.ts";
import { type Libc, loadLibc } from "./libc.ts";

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const MSG_DONTWAIT = 0x40;
const MSG_CMSG_CLOEXEC = 0x40000000;
const FIONBIO = 0x5421;
const POLLIN = 1;
const POLLERR = 8;
/** After a request, the next one usually follows sooner than a sleeping process can be woken. */
const SPIN_MS = 0.1;

/** Receives the descriptor that fusermount has sent. Offsets are those of msghdr, iovec and cmsghdr on 64-bit Linux. */
function receiveDescriptor(libc: Libc, socket: number): number {
  // Large enough that the engine keeps it outside its heap, where it cannot move.
  const memory = new Uint8Array(new ArrayBuffer(4096));
  const view = new DataView(memory.buffer);
  const base = libc.addressOf(memory);
  const [vector, data, control] = [64, 80, 96];
  const fields = [[16, base + BigInt(vector)], [24, 1n], [32, base + BigInt(control)], [40, 24n]] as const;
  for (const [offset, value] of [...fields, [vector, base + BigInt(data)], [vector + 8, 1n]] as const) {
    view.setBigUint64(offset, value, true);
  }
  if (libc.recvmsg(socket, memory, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) <= 0 || view.getBigUint64(40, true) === 0n) {
    throw new Fault("io", "fusermount3 did not hand over a connection to the kernel");
  }
  return view.getInt32(control + 16, true);
}

/** The connection to the kernel for one mount. It knows nothing of what the messages mean. */
export class Device {
  readonly #libc: Libc = loadLibc();
  readonly #descriptor: number;
  readonly #poll = new Uint8Array(new ArrayBuffer(8));

  /** Mounts `directory`. */
  constructor(directory: string, options: string[]) {
    const libc = this.#libc;
    const pair = new Int32Array(2);
    if (libc.socketpair(AF_UNIX, SOCK_STREAM, 0, new Uint8Array(pair.buffer)) < 0) {
      throw new Fault("io", "Could not make a socket through which to mount");
    }
    try {
      fusermount(["-o", options.join(","), "--", directory], { _FUSE_COMMFD: `${pair[0]}` });
      this.#descriptor = receiveDescriptor(libc, pair[1]);
    } finally {
      for (const socket of pair) libc.close(socket);
    }
    // A request can be withdrawn between poll() and read(), which must then not block.
    libc.ioctl(this.#descriptor, FIONBIO, new Uint8Array(Int32Array.of(1).buffer));
    new Int32Array(this.#poll.buffer).set([this.#descriptor, POLLIN]);
  }

  /** The bytes in a page of memory, in which the kernel counts the length of a request. */
  get pageSize(): number {
    return this.#libc.getpagesize();
  }

  /** Waits up to `milliseconds` for a request. Returns its length, 0 if there is none, or undefined once unmounted. */
  receive(into: Uint8Array, milliseconds: number, expected: boolean): number | undefined {
    const libc = this.#libc;
    for (const until = expected ? monotonicNow() + SPIN_MS : 0; monotonicNow() < until;) {
      const length = libc.read(this.#descriptor, into, into.length);
      if (length > 0) return length;
    }
    if (libc.poll(this.#poll, 1, milliseconds) <= 0) return 0;
    return this.#poll[6] & POLLERR ? undefined : Math.max(0, libc.read(this.#descriptor, into, into.length));
  }

  /** Sends a reply or a notice. The kernel refuses one that it no longer cares about, which is no error. */
  send(message: Uint8Array): void {
    this.#libc.write(this.#descriptor, message, message.length);
  }

  /** Ends the connection, which releases every process that waits on the mount. */
  close(): void {
    this.#libc.close(this.#descriptor);
  }
}
