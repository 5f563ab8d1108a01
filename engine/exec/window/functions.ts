// The functions that exist only with OVER.
import { kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { Ranking } from "../../../wasm/kernels/window.ts";
import { interleave } from "../../columnar/interleave.ts";
import { intersectMasks, invertMask, selectionOf } from "../../columnar/mask.ts";
import { flattenAs, gather, lookUp } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import { flatVector, type PlainVector, type Vector, withValidity } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { INT4 } from "../../types/type.ts";
import type { Frames } from "./frames.ts";
import type { Run } from "./run.ts";

type Implementation = (run: Run, args: readonly PlainVector[], frames: () => Frames) => Vector;

/** Positions as kernels write them, as a vector that is NULL where there is no such row. */
function foundPositions(positions: Pointer, { rows, arena }: Run): PlainVector {
  const found = arena.lane(Lane.bit, rows);
  kernels.windowFound(positions, rows, found);
  return flatVector(Lane.i32, positions, kernels.maskCount(found, rows) === rows ? 0 : found, 0, rows);
}

function lookUpFound(values: PlainVector, positions: PlainVector, { rows, arena }: Run): PlainVector {
  const picked = lookUp(values, positions, rows, arena);
  return withValidity(picked, intersectMasks(picked.validity, positions.validity, rows, arena));
}

/** The values at the positions that a kernel has written. */
export function valuesAt(values: PlainVector, positions: Pointer, run: Run): PlainVector {
  return lookUpFound(values, foundPositions(positions, run), run);
}

/** An int4 argument, which is 1 if it was left out. */
function counts(argument: PlainVector | undefined, { rows, arena }: Run): PlainVector {
  return flattenAs(argument ?? constantOf(1, INT4, arena), Lane.i32, rows, arena);
}

function ranking(kind: Ranking, lane: Lane): Implementation {
  return (run) => {
    const { partitions, rows, arena } = run;
    const peers = kind === Ranking.rowNumber ? partitions : run.peers();
    const data = arena.lane(lane, rows);
    kernels.windowRank(kind, partitions.starts, partitions.count, peers.starts, data);
    return lane === Lane.f64 ? flatVector(lane, data) : flatVector(lane, data, 0, 1, rows);
  };
}

export function badTileCount(): SqlError {
  return new SqlError(SqlState.invalidArgumentForNtileFunction, "argument of ntile must be greater than zero");
}

const ntile: Implementation = (run, args) => {
  const { data, validity } = counts(args[0], run);
  const tiles = run.arena.lane(Lane.i32, run.rows);
  if (kernels.windowTiles(run.partitions.starts, run.partitions.count, data, validity, tiles))
    return foundPositions(tiles, run);
  throw badTileCount();
};

function shift(sign: 1 | -1): Implementation {
  return (run, [values, distances, defaults]) => {
    const { partitions, rows, arena } = run;
    const offsets = counts(distances, run);
    const reached = arena.lane(Lane.i32, rows);
    kernels.windowShift(partitions.starts, partitions.count, offsets.data, offsets.validity, sign, reached);
    const positions = foundPositions(reached, run);
    const picked = lookUpFound(
      values,
      withValidity(positions, intersectMasks(positions.validity, offsets.validity, rows, arena)),
      run,
    );
    if (defaults === undefined || positions.validity === 0) return picked;
    const [inside, outside] = [positions.validity, invertMask(positions.validity, rows, arena)].map((mask) =>
      selectionOf(mask, rows, arena),
    );
    const parts = [
      { vector: gather(picked, inside, arena), places: inside },
      { vector: gather(defaults, outside, arena), places: outside },
    ];
    return interleave(
      parts.filter(({ places }) => places.rows > 0),
      rows,
      arena,
    );
  };
}

/** Without ordinals, the last. */
function nthOfFrame(values: PlainVector, ordinals: PlainVector | undefined, { list, spans }: Frames, run: Run): Vector {
  const positions = run.arena.lane(Lane.i32, run.rows);
  if (kernels.windowNth(list, spans.length, ordinals?.data ?? 0, ordinals?.validity ?? 0, run.rows, positions)) {
    return valuesAt(values, positions, run);
  }
  throw new SqlError(SqlState.invalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero");
}

const nthValue: Implementation = (run, [values, ordinals], frames) =>
  nthOfFrame(values, counts(ordinals, run), frames(), run);

export const IMPLEMENTATIONS: Readonly<Record<string, Implementation>> = {
  row_number: ranking(Ranking.rowNumber, Lane.i32),
  rank: ranking(Ranking.rank, Lane.i32),
  dense_rank: ranking(Ranking.denseRank, Lane.i32),
  percent_rank: ranking(Ranking.percentRank, Lane.f64),
  cume_dist: ranking(Ranking.cumeDist, Lane.f64),
  ntile,
  lag: shift(-1),
  lead: shift(1),
  first_value: nthValue,
  nth_value: nthValue,
  last_value: (run, [values], frames) => nthOfFrame(values, undefined, frames(), run),
};
