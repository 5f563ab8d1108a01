import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { SqlError } from "../../errors.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import { collect } from "../buffer.ts";
import type { Run, Source, TaskContext } from "../context.ts";
import { BuildSide } from "./build-side.ts";
import { boundedIntegers, KeyFilter } from "./key-filter.ts";
import { markerMaker } from "./mark.ts";
import { Matcher } from "./matcher.ts";
import { type Joining, PROBERS } from "./probe.ts";
import { type JoinTable, tableMaker } from "./table.ts";

/** Joins the left input with a build side that is ready. */
type Prober = (left: Source, arena: Arena) => AsyncIterable<Batch>;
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
  const makeTable = tableMaker(operator, operator.keys, context);
  const conditions = context.compilerFor([...left.columns, ...right.columns]).conditions(operator.residual);
  return (build, matcher, arena) => {
    const table = makeTable(build.all, arena);
    context.keyFilters.set(operator.id, keyFiltersOf(operator.filteringKeys, table, build.all.rows, arena));
    const joining: Joining = { operator, build, table, matcher, conditions, scratch };
    return (source, runArena) => PROBERS[type](joining, source, runArena);
  };
}

/** Postgres runs a subquery only once a row needs it, so the right input's data cannot fail a join with no left row. */
function deferred(error: unknown, { type }: JoinOperator): Prober {
  const isOfData = error instanceof SqlError && /^2[12]/.test(error.code);
  if (!isOfData || type === "right" || type === "full" || type === "rightAnti") throw error;
  return async function* (left) {
    for await (const _ of left()) yield Promise.reject(error);
  };
}

export function join(operator: JoinOperator, context: TaskContext): Run {
  const { left, right, buildsOnce } = operator;
  const [leftSource, rightSource] = [context.open(left), context.open(right)];
  const makeProber = proberMaker(operator, context);
  const prepare = async (arena: Arena): Promise<Prober> => {
    const build = new BuildSide(await collect(rightSource(), right.columns, arena), arena);
    return makeProber(build, new Matcher(build, left.columns.length, context, arena), arena);
  };
  const prepareOrDefer = (arena: Arena): Promise<Prober> => prepare(arena).catch((error) => deferred(error, operator));
  let kept: Prober | undefined;
  return async function* (arena) {
    if (buildsOnce) kept ??= await prepareOrDefer(context.arena);
    yield* (kept ?? (await prepareOrDefer(arena)))(leftSource, arena);
  };
}
