import { withArena } from "../../../wasm/index.ts";
import { concatBytes } from "../../types/bytes.ts";
import { compress } from "../compress.ts";
import { bytesIn } from "../file-encoder.ts";

/** Input of one gzip member or zstd frame: many times their windows, so that little is lost at the joints. */
const MEMBER_BYTES = 2 ** 20;

/** Compresses a stream as a run of members, which readers take as one. The pieces must stay valid. */
export async function* packed(pieces: AsyncIterable<Uint8Array>, codec: "gzip" | "zstd"): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let length = 0;
  const member = (): Uint8Array =>
    withArena((arena) => {
      const address = arena.copyIn(concatBytes(held.splice(0)));
      return bytesIn(compress(codec, { address, length }, arena)).slice();
    });
  for await (const piece of pieces) {
    if (length >= MEMBER_BYTES) {
      yield member();
      length = 0;
    }
    held.push(piece);
    length += piece.length;
  }
  yield member();
}
