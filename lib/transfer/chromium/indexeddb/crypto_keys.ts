// A CryptoKey as Blink serializes it: its algorithm, its usages, and its bytes in the raw, SPKI or PKCS #8 form.
import type { HostDescription } from "../../records/packed_value.ts";
import type { Reader } from "../bytes.ts";

type KeyDescription = HostDescription & { is: "CryptoKey" };

/** By the numbers in Blink's web_crypto_sub_tags.h. */
const ALGORITHMS: Record<number, string> = {
  1: "AES-CBC",
  2: "HMAC",
  3: "RSASSA-PKCS1-v1_5",
  5: "SHA-1",
  6: "SHA-256",
  7: "SHA-384",
  8: "SHA-512",
  9: "AES-GCM",
  10: "RSA-OAEP",
  11: "AES-CTR",
  12: "AES-KW",
  13: "RSA-PSS",
  14: "ECDSA",
  15: "ECDH",
  16: "HKDF",
  17: "PBKDF2",
  18: "Ed25519",
  19: "X25519",
  20: "ChaCha20-Poly1305",
  21: "ML-DSA-44",
  22: "ML-DSA-65",
  23: "ML-DSA-87",
  24: "ML-KEM-768",
  25: "ML-KEM-1024",
  26: "MLKEM768-X25519",
};
const CURVES: Record<number, string> = { 1: "P-256", 2: "P-384", 3: "P-521" };
const TYPES: Record<number, KeyDescription["type"]> = { 1: "public", 2: "private", 3: "secret" };
const Family = { AES: 1, HMAC: 2, RSA: 4, EC: 5, PLAIN_SECRET: 6, ED25519: 7, X25519: 8, PLAIN: 9 };

/** The lowest bit says whether the key can be extracted, and these are the ones above it. */
const USAGES = [
  "encrypt",
  "decrypt",
  "sign",
  "verify",
  "deriveKey",
  "wrapKey",
  "unwrapKey",
  "deriveBits",
  "encapsulateKey",
  "encapsulateBits",
  "decapsulateKey",
  "decapsulateBits",
];

const unknownKind = () => new Error("its value has a CryptoKey of an unknown kind");

function readOneOf<T>(reader: Reader, choices: Record<number, T>): T {
  const choice = choices[reader.varint()];
  if (choice === undefined) throw unknownKind();
  return choice;
}

function readAlgorithm(reader: Reader) {
  const readHash = () => ({ name: readOneOf(reader, ALGORITHMS) });
  const family = reader.byte();
  if (family === Family.HMAC) {
    return { type: "secret", algorithm: { name: "HMAC", length: reader.varint() * 8, hash: readHash() } } as const;
  }
  if (!Object.values(Family).includes(family)) throw unknownKind();
  const name = readOneOf(reader, ALGORITHMS);
  if (family === Family.AES) return { type: "secret", algorithm: { name, length: reader.varint() * 8 } } as const;
  if (family === Family.PLAIN_SECRET) return { type: "secret", algorithm: { name } } as const;
  const type = readOneOf(reader, TYPES);
  if (family === Family.EC) return { type, algorithm: { name, namedCurve: readOneOf(reader, CURVES) } };
  if (family !== Family.RSA) return { type, algorithm: { name } };
  // The length of the modulus, and the exponent. The key's bytes have both.
  reader.varint();
  reader.sized();
  return { type, algorithm: { name, hash: readHash() } };
}

export function readCryptoKey(reader: Reader): KeyDescription {
  const { type, algorithm } = readAlgorithm(reader);
  const bits = reader.varint();
  if (bits >= 2 << USAGES.length) throw unknownKind();
  const usages = USAGES.filter((_, bit) => bits & (2 << bit)) as KeyDescription["usages"];
  const data = reader.sized().toString("base64");
  return { is: "CryptoKey", type, data, algorithm, extractable: (bits & 1) === 1, usages };
}
