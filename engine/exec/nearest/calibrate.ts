// How far a search must look depends on how the vectors cluster, so each index is tried on some of its own rows.
import { type Arena, kernels, Lane, laneWidth, memory, type Pointer } from "../../../wasm/index.ts";
import type { Metric } from "../../../wasm/kernels/vectors.ts";
import type { Selection } from "../../columnar/mask.ts";
import { gather } from "../../columnar/reshape.ts";
import type { PlainVector } from "../../columnar/vector.ts";
import { type Effort, type Ivfpq, sampleOf } from "./ivfpq.ts";

/** The effort is that for this many neighbours. */
export const CALIBRATED_NEIGHBOURS = 10;

const TRIALS = 48;
const CANDIDATES_MIN = 48;
const CANDIDATES_MAX = 4096;
const GROWTH = 1.4;
/** The share of neighbours to find when all lists are probed, and then with fewer. The margin over 0.95 is for chance. */
const RECALL_OF_CODES = 0.994;
const RECALL = 0.985;

interface Trial {
  readonly query: Pointer;
  readonly neighbours: readonly number[];
}

function rowsOf({ rows, indices }: Selection): Int32Array {
  return memory.i32.subarray(indices / 4, indices / 4 + rows);
}

function nearestRows(distances: Float64Array, rows: Int32Array, except: number): number[] {
  const nearest: number[] = [];
  let bound = Infinity;
  for (let at = 0; at < rows.length; at++) {
    if (distances[at] >= bound || rows[at] === except) continue;
    nearest.push(at);
    nearest.sort((a, b) => distances[a] - distances[b]).splice(CALIBRATED_NEIGHBOURS);
    if (nearest.length === CALIBRATED_NEIGHBOURS) bound = distances[nearest[CALIBRATED_NEIGHBOURS - 1]];
  }
  return nearest.map((at) => rows[at]);
}

function makeTrials(metric: Metric, values: PlainVector, indexed: Selection, arena: Arena): Trial[] {
  const { data } = gather(values, indexed, arena) as PlainVector;
  const distances = arena.lane(Lane.f64, indexed.rows);
  return [...rowsOf(sampleOf(indexed, TRIALS, arena))].map((row) => {
    const query = values.data + row * laneWidth(Lane.bytes);
    arena.checkpoint();
    kernels.vectorsDistance(metric, data, query, true, 0, indexed.rows, distances);
    return { query, neighbours: nearestRows(memory.f64.subarray(distances / 8), rowsOf(indexed), row) };
  });
}

function leastThat(suffices: (value: number) => boolean, min: number, max: number): number {
  let value = min;
  while (value < max && !suffices(value)) value = Math.ceil(value * GROWTH);
  return Math.min(value, max);
}

export function calibrate(index: Ivfpq, metric: Metric, values: PlainVector, indexed: Selection, arena: Arena): Effort {
  const trials = makeTrials(metric, values, indexed, arena);
  const scratch = arena.child();
  const recall = (effort: Effort): number => {
    const found = trials.flatMap(({ query, neighbours }) => {
      scratch.reset();
      const candidates = rowsOf(index.search(query, effort, { mask: 0 }, scratch));
      return neighbours.filter((row) => candidates.includes(row));
    });
    return found.length / (TRIALS * CALIBRATED_NEIGHBOURS);
  };
  const { lists } = index;
  const candidates = leastThat(
    (count) => recall({ probes: lists, candidates: count }) >= RECALL_OF_CODES,
    CANDIDATES_MIN,
    CANDIDATES_MAX,
  );
  return { candidates, probes: leastThat((probes) => recall({ probes, candidates }) >= RECALL, 2, lists) };
}
