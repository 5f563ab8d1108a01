import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { comparable } from "../../columnar/order.ts";
import { flatten, flattenAs, spellScaled } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector, type Vector } from "../../columnar/vector.ts";
import { definitionOf } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";

/** A numeric is keyed by its millionths if it has at most this many digits before the point. */
const WHOLE_DIGITS_MAX = 12;
const FRACTION_DIGITS = 6;

/** A numeric's millionths, which are `vector` times `factor`, and its text if they cannot stand for it. */
function numericParts(vector: PlainVector, rows: number, arena: Arena): { vector: PlainVector; factor: number }[] {
  const { lane, scale, validity } = vector;
  const magnitude = Math.max(-vector.min, vector.max) * (1 + 1e-9);
  if (lane !== Lane.bytes && scale <= FRACTION_DIGITS && magnitude < 10 ** (WHOLE_DIGITS_MAX + scale)) {
    const narrowed = lane === Lane.i128 ? flattenAs(vector, Lane.i64, rows, arena) : vector;
    return [{ vector: narrowed, factor: 10 ** (FRACTION_DIGITS - scale) }];
  }
  const millionths = flatVector(Lane.i64, arena.lane(Lane.i64, rows), validity);
  const rest = flatVector(Lane.bytes, arena.lane(Lane.bytes, rows), validity);
  kernels.keysOfDecimals(spellScaled(vector, rows, arena).data, rows, millionths.data, rest.data);
  return [millionths, rest].map((part) => ({ vector: part, factor: 1 }));
}

/**
 * Packs key columns into the rows that hash tables hold (see wasm/src/kernels/hash.zig).
 * The rows depend on the values and types alone, so they agree between batches and between threads.
 */
export class KeyLayout {
  /** In 64-bit words. */
  readonly width: number;
  readonly plainWidth: number;
  private readonly types: readonly SqlType[];
  /** For each column, its word of each kind. A numeric uses both. */
  private readonly words: readonly { readonly plain: number; readonly bytes: number }[];

  constructor(types: readonly SqlType[]) {
    const hasBytes = (type: SqlType): boolean => definitionOf(type).lane === Lane.bytes;
    const hasPlain = (type: SqlType): boolean => !hasBytes(type) || type.name === "numeric";
    let plain = Math.ceil((32 + types.length) / 64);
    this.plainWidth = plain + types.filter(hasPlain).length;
    let bytes = this.plainWidth;
    this.words = types.map((type) => ({ plain: hasPlain(type) ? plain++ : 0, bytes: hasBytes(type) ? bytes++ : 0 }));
    this.width = bytes;
    this.types = types;
  }

  /** The packed and hashed rows. They may point into `vectors`. */
  pack(vectors: readonly Vector[], rows: number, arena: Arena): Pointer {
    const packed = arena.zeroed(rows * this.width * 8);
    for (const [column, type] of this.types.entries()) {
      const { plain, bytes } = this.words[column];
      const parts =
        type.name === "numeric"
          ? numericParts(flatten(vectors[column], rows, arena), rows, arena)
          : [{ vector: flatten(comparable(vectors[column], type, rows, arena), rows, arena), factor: 1 }];
      for (const { vector, factor } of parts) {
        const word = vector.lane === Lane.bytes ? bytes : plain;
        kernels.keysPack(vector.lane, vector.data, vector.validity, factor, rows, this.width, word, column, packed);
      }
    }
    kernels.keysHash(packed, rows, this.width, this.plainWidth);
    return packed;
  }
}
