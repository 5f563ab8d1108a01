import { type Arena, kernels, type Pointer } from "../../wasm/index.ts";
import { compressedBytesMax } from "../../wasm/kernels/compress.ts";

export type WrittenCodec = "none" | "snappy" | "gzip" | "zstd" | "lz4_raw";

/** Bytes in WASM memory. */
export interface Span {
  readonly address: Pointer;
  readonly length: number;
}

/** The result lives in `arena`, unless it is the input. */
export function compress(codec: WrittenCodec, input: Span, arena: Arena): Span {
  if (codec === "none") return input;
  const { encode, workspaceBytes } = {
    snappy: { encode: kernels.snappyEncode, workspaceBytes: kernels.matcherWorkspaceBytes },
    lz4_raw: { encode: kernels.lz4BlockEncode, workspaceBytes: kernels.matcherWorkspaceBytes },
    gzip: { encode: kernels.gzipEncode, workspaceBytes: kernels.gzipWorkspaceBytes },
    zstd: { encode: kernels.zstdEncode, workspaceBytes: kernels.zstdEncoderWorkspaceBytes },
  }[codec];
  const address = arena.allocate(compressedBytesMax(input.length));
  const workspace = arena.growable(workspaceBytes());
  const length = encode(input.address, input.length, address, workspace);
  arena.free(workspace);
  return { address, length };
}
