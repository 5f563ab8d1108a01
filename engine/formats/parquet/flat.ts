import { type Arena, kernels, Lane, laneBytes, memory } from "../../../wasm/index.ts";
import { nullVector, type PlainVector, type Vector, withValidity } from "../../columnar/vector.ts";
import { definitionOf } from "../../types/registry.ts";
import { decoded } from "./encodings.ts";
import { check } from "./faults.ts";
import type { Chunk } from "./footer.ts";
import { LeafDecoder } from "./leaf-decoder.ts";
import { listPages } from "./page.ts";

/** A column that is one primitive, from pages that hold exactly `rows` rows. */
export function decodeFlat(
  chunk: Chunk,
  extents: readonly Uint8Array[],
  rows: number,
  arena: Arena,
  scratch: Arena,
): Vector {
  const { leaf } = chunk;
  const { pages, entries } = listPages(extents, chunk);
  check(entries === rows, "its pages do not hold the rows that the footer says");
  const present = scratch.lane(Lane.bit, rows);
  const decoder = new LeafDecoder(chunk, rows, arena, scratch);
  const dense = decoder.decode(pages, ({ definitions: { address, length } }, row, count) =>
    leaf.definition === 0 ? count : decoded(kernels.parquetHybridBits(address, length, count, present, row)),
  );
  if (dense === undefined) return nullVector(definitionOf(leaf.type).lane, arena);
  if (decoder.count === rows) return dense;

  const validity = arena.copyIn(memory.u8.subarray(present, present + laneBytes(Lane.bit, rows)));
  const spread = (values: PlainVector): PlainVector => {
    kernels.parquetSpread(values.lane, values.data, decoder.count, validity, rows);
    return withValidity(values, validity);
  };
  return dense.form === "dictionary" ? { ...dense, codes: spread(dense.codes) } : spread(dense);
}
