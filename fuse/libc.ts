// The few calls into the C library that a mount needs.
import { createRequire } from "node:module";
import { Fault } from "../lib/base/mod.ts";

/** The system calls that neither runtime offers: receiving a descriptor, and waiting on one with a timeout. */
export interface Libc {
  socketpair(domain: number, type: number, protocol: number, pair: Uint8Array): number;
  recvmsg(socket: number, message: Uint8Array, flags: number): number;
  poll(descriptors: Uint8Array, count: number, milliseconds: number): number;
  read(descriptor: number, into: Uint8Array, length: number): number;
  write(descriptor: number, bytes: Uint8Array, length: number): number;
  ioctl(descriptor: number, request: number, argument: Uint8Array): number;
  close(descriptor: number): number;
  getpagesize(): number;
  addressOf(bytes: Uint8Array): bigint;
}

/** Each call's parameters: `i` for an int, `n` for a size, `p` for a pointer. All results fit an int. */
const SIGNATURES = {
  socketpair: "iiip",
  recvmsg: "ipi",
  poll: "pni",
  read: "ipn",
  write: "ipn",
  ioctl: "inp",
  close: "i",
  getpagesize: "",
};
const LIBRARY = "libc.so.6";

function declare<T>(
  types: Record<string, string>,
  define: (name: string, parameters: string[]) => T,
): Record<string, T> {
  return Object.fromEntries(
    Object.entries(SIGNATURES).map((
      [name, letters],
    ) => [name, define(name, [...letters].map((letter) => types[letter]))]),
  );
}

function throughDeno(): Libc {
  const types = { i: "i32", n: "usize", p: "buffer" };
  const symbols = declare(types, (_, parameters) => ({ parameters, result: "i32" }) as Deno.ForeignFunction);
  const addressOf = (bytes: Uint8Array<ArrayBuffer>) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes));
  return { ...Deno.dlopen(LIBRARY, symbols).symbols, addressOf } as unknown as Libc;
}

function throughKoffi(): Libc {
  let koffi;
  try {
    koffi = createRequire(import.meta.url)("koffi");
  } catch (cause) {
    throw new Fault("io", "On Node, the mount needs the optional package koffi. Run: npm install koffi", { cause });
  }
  const library = koffi.load(LIBRARY);
  const calls = declare(
    { i: "int", n: "size_t", p: "void *" },
    (name, parameters) => library.func(name, "int", parameters),
  );
  return { ...calls, addressOf: (bytes: Uint8Array) => koffi.address(bytes) } as Libc;
}

/** @throws {Fault} If this runtime cannot call the C library. */
export function loadLibc(): Libc {
  return "Deno" in globalThis ? throughDeno() : throughKoffi();
}
