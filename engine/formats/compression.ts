import { decompress as decompressBrotli } from "brotli/decompress";
import { type Arena, kernels, memory, type Pointer, withArena } from "../../wasm/index.ts";
import { DecodeFailure } from "../../wasm/kernels/compression.ts";
import { SqlError, SqlState } from "../errors.ts";

/** `lz4_raw` is a bare block; `lz4` is Parquet's legacy codec, which writers framed in three ways. */
export type Codec = "snappy" | "gzip" | "zstd" | "lz4_raw" | "lz4" | "brotli";

/** Returns the bytes written, or a DecodeFailure. */
type Decoder = (input: Pointer, length: number, output: Pointer, capacity: number, scratch: Arena) => number;

const zstd: Decoder = (input, length, output, capacity, scratch) => {
  const workspace = scratch.growable(kernels.zstdWorkspaceBytes());
  const written = kernels.zstdDecode(input, length, output, capacity, workspace);
  scratch.free(workspace);
  return written;
};

const legacyLz4: Decoder = (input, length, output, capacity) => {
  for (const decode of [kernels.lz4HadoopDecode, kernels.lz4FrameDecode]) {
    if (decode(input, length, output, capacity) === capacity) return capacity;
  }
  return kernels.lz4BlockDecode(input, length, output, capacity);
};

const brotli: Decoder = (input, length, output, capacity) => {
  try {
    const bytes = decompressBrotli(memory.u8.subarray(input, input + length), capacity);
    if (bytes.length > capacity) return DecodeFailure.tooLong;
    memory.u8.set(bytes, output);
    return bytes.length;
  } catch {
    return DecodeFailure.corrupt;
  }
};

function decoderFor(codec: Codec | "deflate"): Decoder {
  if (codec === "deflate") return kernels.deflateDecode;
  const { snappyDecode, gzipDecode, lz4BlockDecode } = kernels;
  return { snappy: snappyDecode, gzip: gzipDecode, zstd, lz4_raw: lz4BlockDecode, lz4: legacyLz4, brotli }[codec];
}

export function describeFailure(result: number, expected: number): string {
  switch (result) {
    case DecodeFailure.corrupt:
      return "is corrupt";
    case DecodeFailure.tooLong:
      return `holds more than the expected ${expected} bytes`;
    case DecodeFailure.checksum:
      return "fails its checksum";
    case DecodeFailure.needsDictionary:
      return "needs an external dictionary";
    default:
      return `holds ${result} bytes instead of the expected ${expected}`;
  }
}

/**
 * Fills `output`, which has 32 spare bytes, with exactly `outputLength` bytes.
 * Otherwise raises XX001, to which the caller adds the file's name.
 */
export function decompress(
  codec: Codec,
  input: Pointer,
  inputLength: number,
  output: Pointer,
  outputLength: number,
  scratch: Arena,
): void {
  const result = decoderFor(codec)(input, inputLength, output, outputLength, scratch);
  if (result === outputLength) return;
  throw new SqlError(SqlState.dataCorrupted, `${codec} data ${describeFailure(result, outputLength)}`);
}

/** For data that does not say how long it is. Raises XX001, or 54000 beyond `bytesMax`. */
export function decompressWhole(
  codec: "snappy" | "gzip" | "deflate" | "zstd",
  bytes: Uint8Array,
  bytesMax: number,
): Uint8Array {
  for (let guess = 8 * bytes.length + 1024; ; guess *= 4) {
    const capacity = Math.min(guess, bytesMax);
    const whole = withArena((arena) => {
      const output = arena.allocate(capacity);
      const result = decoderFor(codec)(arena.copyIn(bytes), bytes.length, output, capacity, arena);
      if (result >= 0) return memory.u8.slice(output, output + result);
      if (result === DecodeFailure.tooLong) return undefined;
      throw new SqlError(SqlState.dataCorrupted, `${codec} data ${describeFailure(result, capacity)}`);
    });
    if (whole !== undefined) return whole;
    if (capacity === bytesMax) {
      throw new SqlError(SqlState.programLimitExceeded, `${codec} data holds more than ${bytesMax} bytes`);
    }
  }
}
