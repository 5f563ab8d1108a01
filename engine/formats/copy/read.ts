// Scans chunks of COPY FROM's data, so that they can be read on any thread.
import { kernels, Lane } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { narrow } from "../../columnar/reshape.ts";
import { flatVector } from "../../columnar/vector.ts";
import type { Fragment, FragmentReader } from "../format.ts";
import { readBinary } from "./binary.ts";
import { readColumn } from "./column.ts";
import { type CopyInput, type FieldRows, inBlocks } from "./input.ts";
import { readLines } from "./lines.ts";

export const COPIED = "copied";

/** Its columns are the copied ones, and then an int8 for each of `numberings`. */
export interface CopiedFragment extends Fragment {
  readonly input: Omit<CopyInput, "data">;
  /** Whole rows, none of which asks for a default. */
  readonly bytes: Uint8Array;
  /** Values that have been drawn from sequences, one for each row. */
  readonly numberings: readonly { readonly first: bigint; readonly increment: bigint }[];
}

export function readFields(input: CopyInput): AsyncGenerator<FieldRows> {
  return input.format.kind === "binary" ? readBinary(input) : readLines(input);
}

function batchOf(source: FieldRows, { input, numberings }: CopiedFragment, rowsBefore: number): Batch {
  const { rows, arena } = source;
  const copied = input.fields.map((_, column) => {
    const { vector, faults } = readColumn(source, column, input, () => null);
    if (faults.length > 0) throw faults[0].error;
    return vector;
  });
  const numbered = numberings.map(({ first, increment }) => {
    const data = arena.lane(Lane.i64, rows);
    kernels.sequence(Lane.i64, first + BigInt(rowsBefore) * increment, increment, rows, data);
    return narrow(flatVector(Lane.i64, data), rows, arena);
  });
  return Batch.of(rows, [...copied, ...numbered]);
}

/** A bad field raises its error, which need not be the chunk's first, without saying where it is. */
export const readCopied: FragmentReader = async function* (fragments) {
  for (const fragment of fragments as readonly CopiedFragment[]) {
    let start = 0;
    for await (const source of readFields({ ...fragment.input, data: inBlocks(fragment.bytes) })) {
      yield { fragment, start, batch: batchOf(source, fragment, start), allMatch: false };
      start += source.rows;
    }
  }
};
