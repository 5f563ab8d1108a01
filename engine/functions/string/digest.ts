import { type Arena, kernels, Lane, withArena } from "../../../wasm/index.ts";
import { DIGEST_BYTES_MAX, Digest } from "../../../wasm/kernels/digest.ts";
import { bytesAt, bytesVector } from "../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { encodeUtf8, viewOf } from "../../types/bytes.ts";
import { toHex } from "../../types/string/bytea.ts";
import { type ScalarOptions, scalar } from "../scalar.ts";

function digestRows(algorithm: Digest, hex: boolean, values: PlainVector, rows: number, arena: Arena): PlainVector {
  const result = arena.lane(Lane.bytes, rows);
  kernels.digest(algorithm, values.data, rows, hex, arena.allocate(rows * DIGEST_BYTES_MAX), result);
  return flatVector(Lane.bytes, result, values.validity);
}

function digestOf(algorithm: Digest, bytes: Uint8Array): Uint8Array {
  return withArena((arena) => bytesAt(digestRows(algorithm, false, bytesVector([bytes], arena), 1, arena), 0).slice());
}

export function crc32(bytes: Uint8Array): number {
  return viewOf(digestOf(Digest.crc32, bytes)).getUint32(0);
}

function withKernel(algorithm: Digest, hex: boolean): ScalarOptions {
  return { total: true, kernel: ({ args, rows, arena }) => digestRows(algorithm, hex, args[0], rows, arena) };
}

export const DIGEST_FUNCTIONS = [
  scalar(
    "md5",
    ["text"],
    "text",
    (text) => toHex(digestOf(Digest.md5, encodeUtf8(text))),
    withKernel(Digest.md5, true),
  ),
  scalar("md5", ["bytea"], "text", (bytes) => toHex(digestOf(Digest.md5, bytes)), withKernel(Digest.md5, true)),
  ...(["sha224", "sha256", "sha384", "sha512"] as const).map((name) =>
    scalar(name, ["bytea"], "bytea", (bytes) => digestOf(Digest[name], bytes), withKernel(Digest[name], false)),
  ),
  ...(["crc32", "crc32c"] as const).map((name) =>
    scalar(name, ["bytea"], "int8", (bytes) => BigInt(viewOf(digestOf(Digest[name], bytes)).getUint32(0)), {
      total: true,
    }),
  ),
];
