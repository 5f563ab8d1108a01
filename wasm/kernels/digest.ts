import type { Pointer } from "../heap.ts";

export const Digest = { md5: 0, sha224: 1, sha256: 2, sha384: 3, sha512: 4, crc32: 5, crc32c: 6 } as const;
export type Digest = (typeof Digest)[keyof typeof Digest];

/** The room that any one digest fits in: SHA-512 in hexadecimal. */
export const DIGEST_BYTES_MAX = 128;

/** See src/kernels/digest.zig. */
export interface DigestKernels {
  digest(algorithm: Digest, values: Pointer, rows: number, hex: boolean, contents: Pointer, result: Pointer): void;
}
