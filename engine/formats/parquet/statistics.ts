// What can be believed of the statistics in a footer or a page index.
import { Lane, withArena } from "../../../wasm/index.ts";
import { bytesVector, valueReader } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { SqlError } from "../../errors.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import { compareValues } from "../../types/registry.ts";
import type { Datum } from "../../types/value.ts";
import { convert } from "./convert.ts";
import { inFile } from "./faults.ts";
import type { Chunk, Footer, RowGroup } from "./footer.ts";
import type { Leaf } from "./schema.ts";
import { asBytes, asInteger } from "./thrift.ts";

/** Statistics as they are stored. The bounds are in the type's order. */
interface StoredStatistics {
  readonly min?: Uint8Array;
  readonly max?: Uint8Array;
  readonly nullCount?: number;
  readonly nanCount?: number;
}

/** Undefined if it is no value of the type, as a string cut inside a character is not. */
function decodeBound(bytes: Uint8Array | undefined, leaf: Leaf): Datum | undefined {
  const width = leaf.lane === Lane.bit ? 1 : leaf.width;
  if (bytes === undefined || (width > 0 && bytes.length !== width)) return undefined;
  try {
    return withArena((arena) => {
      const physical =
        leaf.lane === Lane.bytes ? bytesVector([bytes], arena) : flatVector(leaf.lane, arena.copyIn(bytes));
      return valueReader(convert(physical, 1, leaf, arena, arena), leaf.type)(0) ?? undefined;
    });
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

export function decodeStatistics(stored: StoredStatistics, leaf: Leaf, rows: number): ColumnStatistics {
  const counted = leaf.definition === 0 ? 0 : (stored.nullCount ?? -1);
  const nullCount = counted >= 0 && counted <= rows ? counted : undefined;
  const min = decodeBound(stored.min, leaf);
  const max = decodeBound(stored.max, leaf);
  // A writer that let NaN into one bound compared with it, which spoils the other too.
  if (Number.isNaN(min) || Number.isNaN(max)) return { nullCount };
  if (min !== undefined && max !== undefined && compareValues(min, max, leaf.type) > 0) return { nullCount };
  const isFloat = leaf.type.name === "float4" || leaf.type.name === "float8";
  return { min, max, nullCount, mayHaveNaN: isFloat && stored.nanCount !== 0 };
}

/** Strings that take no more bits than this each can only be codes into a dictionary. */
const CODE_BITS_MAX = 14;

/** Few writers count distinct values, but the width of a dictionary's codes shows about how many there are. */
function distinctByCodeWidth({ leaf, uncompressedBytes, entries }: Chunk, nullCount = 0): number | undefined {
  const bits = Math.round((8 * uncompressedBytes) / (entries - nullCount));
  return leaf.lane === Lane.bytes && bits >= 1 && bits <= CODE_BITS_MAX ? 2 ** bits : undefined;
}

function readChunkStatistics(chunk: Chunk, ordered: boolean): ColumnStatistics {
  const { leaf, statistics, entries } = chunk;
  if (statistics === undefined) return decodeStatistics({}, leaf, entries);
  const bound = (current: number, deprecated: number): Uint8Array | undefined =>
    (ordered ? statistics.optional(current, asBytes) : undefined) ??
    (leaf.bounds === "any" ? statistics.optional(deprecated, asBytes) : undefined);
  const stored = {
    min: bound(6, 2),
    max: bound(5, 1),
    nullCount: statistics.optional(3, asInteger),
    nanCount: statistics.optional(9, asInteger),
  };
  // Some writers store 0 for a count that they did not take.
  const distinctCount =
    Math.max(statistics.optional(4, asInteger) ?? 0, 0) || distinctByCodeWidth(chunk, stored.nullCount);
  return { ...decodeStatistics(stored, leaf, entries), distinctCount };
}

const decodedChunks = new WeakMap<Chunk, ColumnStatistics>();

/** The chunk of a column that is one primitive. The statistics of a nested column's leaves say little of it. */
export function flatChunk(footer: Footer, rowGroup: RowGroup, column: number): Chunk | undefined {
  const { node } = footer.columns[column];
  return node.kind === "leaf" ? rowGroup.chunks[node.leaves[0].index] : undefined;
}

export function rowGroupStatistics(footer: Footer, rowGroup: RowGroup, column: number): ColumnStatistics {
  const chunk = flatChunk(footer, rowGroup, column);
  if (chunk === undefined) return {};
  let statistics = decodedChunks.get(chunk);
  if (statistics === undefined) {
    const ordered = footer.ordered[chunk.leaf.index];
    statistics = inFile(footer.object.key, footer.columns[column].name, () => readChunkStatistics(chunk, ordered));
    decodedChunks.set(chunk, statistics);
  }
  return statistics;
}
