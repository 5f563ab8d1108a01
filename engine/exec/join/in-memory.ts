// A join whose build side is in memory.
import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import { lanesOf } from "../buffer.ts";
import type { Source, TaskContext } from "../context.ts";
import type { Load, Loading } from "../spill/loads.ts";
import { BuildSide } from "./build-side.ts";
import { boundedIntegers, KeyFilter } from "./key-filter.ts";
import { markerMaker } from "./mark.ts";
import { Matcher } from "./matcher.ts";
import { nearestTables } from "./nearest.ts";
import { type Joining, PROBERS } from "./probe.ts";
import { type JoinTable, tableMaker } from "./table.ts";

/** An index's slots and chains for each row, and its copy of each key. */
const INDEX_ROW_BYTES = 40;
const INDEX_KEY_BYTES = 20;

/** Joins the left input with a build side that is ready. */
export type Prober = (left: Source, arena: Arena) => AsyncIterable<Batch>;
type ProberMaker = (build: BuildSide, matcher: Matcher, arena: Arena) => Prober;

function keyFiltersOf(wanted: readonly number[], table: JoinTable, rows: number, arena: Arena): Map<number, KeyFilter> {
  const filters = new Map<number, KeyFilter>();
  for (const key of rows === 0 ? [] : wanted) {
    const integers = boundedIntegers(table.keys[key], rows, arena);
    if (integers !== undefined) filters.set(key, new KeyFilter(integers, rows, arena));
  }
  return filters;
}

function proberMaker(operator: JoinOperator, context: TaskContext): ProberMaker {
  const { type, left, right, mark } = operator;
  const scratch = context.arena.child();
  if (type === "mark") {
    if (mark === null) throw new Error("a mark join has no mark");
    const makeMarker = markerMaker(operator, mark.test, context);
    return (build, matcher, arena) => {
      const marker = makeMarker(build.all, matcher, arena);
      return async function* (source) {
        for await (const batch of source()) {
          scratch.reset();
          const marks = await marker(batch, scratch);
          yield batch.beside(left.columns.length, () => marks);
        }
      };
    };
  }
  const byKeys = tableMaker(operator, operator.keys, context);
  const makeTable = operator.asOf ? nearestTables(byKeys, operator, operator.asOf, context) : byKeys;
  const conditions = context.compilerFor([...left.columns, ...right.columns]).conditions(operator.residual);
  return (build, matcher, arena) => {
    const table = makeTable(build.all, arena);
    context.keyFilters.set(operator.id, keyFiltersOf(operator.filteringKeys, table, build.all.rows, arena));
    const joining: Joining = { operator, build, table, matcher, conditions, scratch };
    return (source, runArena) => PROBERS[type](joining, source, runArena);
  };
}

/** How the right input is read. A mark join may make two indexes. */
export function buildLoading({ right, keys, markKeys }: JoinOperator): Loading {
  const indexBytes = (count: number): number => INDEX_ROW_BYTES + count * INDEX_KEY_BYTES;
  const rowBytes = indexBytes(keys.length) + (markKeys === null ? 0 : indexBytes(keys.length + markKeys.length));
  return { lanes: lanesOf(right.columns), workBytes: ({ rows }) => rows * rowBytes };
}

export type Builder = (load: Load) => Prober;

export function builderFor(operator: JoinOperator, context: TaskContext): Builder {
  const makeProber = proberMaker(operator, context);
  return ({ all, arena, claim }) => {
    const build = new BuildSide(all, arena);
    const prober = makeProber(build, new Matcher(build, operator.left.columns.length, context, arena), arena);
    // A mark join may yet make its second index.
    if (operator.type !== "mark") claim.resize(arena.bytes);
    return prober;
  };
}
