// From repetition and definition levels to the validity and lengths of each layer of nesting.
import { type Arena, kernels, memory } from "../../../wasm/index.ts";
import { check } from "../faults.ts";
import type { Span } from "./file.ts";
import { blank, masked, room, sliced, type Values } from "./values.ts";

/** By the format's number for a kind of layer: how many definition levels it takes. */
const LEVELS_TAKEN = [undefined, 0, 0, 1, 1, 1, 2];
const LIST_KINDS = [2, 4, 5, 6];
const EMPTYABLE_KINDS = [5, 6];

interface Layer {
  readonly isList: boolean;
  /** Lists at or below it. */
  readonly depth: number;
  /** The highest definition level of the layers below it. */
  readonly innerMax: number;
  /** The level of an empty list; 0 if there is none. */
  readonly empty: number;
  /** Above this level, a list around it is empty or NULL, so it has no slot. */
  readonly visibleMax: number;
}

/** Innermost first. */
export type Layers = readonly Layer[];

/** Levels, of 16 bits, are absent if all are 0. Values have a slot for each NULL that is no list's. */
export interface Leveled {
  readonly repetitions?: Values;
  readonly definitions?: Values;
  readonly values: Values;
}

export function layersOf(kinds: readonly number[]): Layers {
  check(kinds.length > 0 && kinds.length < 256 && !LIST_KINDS.includes(kinds[0]), "a page's layers are malformed");
  let [level, depth] = [0, 0];
  const layers = kinds.map((kind) => {
    const [taken, isList, innerMax] = [LEVELS_TAKEN[kind], LIST_KINDS.includes(kind), level];
    check(taken !== undefined, "a page's layers are malformed");
    level += taken;
    depth += Number(isList);
    return { isList, depth, innerMax, empty: EMPTYABLE_KINDS.includes(kind) ? level : 0 };
  });
  return layers.map((layer, at) => ({
    ...layer,
    visibleMax: layers.slice(at + 1).find(({ isList }) => isList)?.innerMax ?? level,
  }));
}

/** The layers of the rows in `span`, outermost first. Rows count from the first that starts in `leveled`. */
export function unravel(leveled: Leveled, layers: Layers, span: Span, arena: Arena): Values[] {
  const [[leaf], rows] = [layers, span.end - span.start];
  const stored = leveled.repetitions ?? leveled.definitions;
  if (stored === undefined && layers.length === 1) return [sliced(leveled.values, span.start, rows, arena)];
  const total = (stored ?? leveled.values).count;
  const [repetitions, definitions] = [leveled.repetitions, leveled.definitions].map(
    (levels = blank(16, total, arena)) => {
      check(levels.bits === 16 && levels.count === total, "a page's levels are malformed");
      return levels.data;
    },
  );
  const found = arena.allocate(16);
  for (const [at, row] of [span.start, span.end].entries()) {
    kernels.lanceFindRow(
      repetitions,
      definitions,
      total,
      layers[layers.length - 1].depth,
      leaf.visibleMax,
      row,
      found + at * 8,
    );
  }
  const [first, firstValue, end, endValue] = memory.i32.subarray(found / 4, found / 4 + 4);
  const result = layers.map(({ isList, depth, visibleMax, innerMax, empty }): Values => {
    const [validity, data] = [room((end - first) / 8, arena), isList ? room((end - first) * 4, arena) : 0];
    const count = kernels.lanceUnravel(
      repetitions + first * 2,
      definitions + first * 2,
      end - first,
      depth,
      visibleMax,
      innerMax,
      empty,
      validity,
      data,
    );
    return { count, bits: isList ? 32 : 0, data, validity };
  });
  result[0] = masked(sliced(leveled.values, firstValue, endValue - firstValue, arena), result[0].validity, arena);
  check(result[result.length - 1].count === rows, "its levels do not describe the rows that it claims");
  return result.reverse();
}
