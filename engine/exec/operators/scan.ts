import { type Arena, kernels, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { emptyCounters, type ScanRequest, type Segment } from "../../formats/format.ts";
import { readerFor, runsOf } from "../../formats/index.ts";
import { reference } from "../../plan/build.ts";
import { filterGroupsToExpr } from "../../plan/filter-groups-to-expr.ts";
import type { ScanOperator } from "../../plan/physical.ts";
import { inBatches } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import type { Operand } from "../expr/evaluator.ts";
import { rowsPassing } from "../expr/logic.ts";
import type { KeyFilter } from "../join/key-filter.ts";
import { Shortlist } from "../nearest/shortlist.ts";

/** A key filter that lets more than this share through saves less than it costs. */
const USEFUL_SHARE_MAX = 0.6;
/** Batches for which such a filter rests before it is tried again: clustered data changes as the scan goes. */
const RESTING_BATCHES = 15;

/** A join's key filter on one column, applied for as long as it drops enough. */
class KeyTest {
  readonly filter: KeyFilter;
  readonly position: number;
  private resting = 0;

  constructor(filter: KeyFilter, position: number) {
    this.filter = filter;
    this.position = position;
  }

  /** Narrows `open`, a mask of the batch's rows or 0 for all. */
  narrow(batch: Batch, open: Pointer, scratch: Arena): Pointer {
    if (this.resting-- > 0) return open;
    const before = open === 0 ? batch.rows : kernels.maskCount(open, batch.rows);
    if (before === 0) return open;
    const passing = this.filter.test(batch.column(this.position), batch.rows, scratch);
    const narrowed = intersectMasks(open, passing, batch.rows, scratch);
    if (kernels.maskCount(narrowed, batch.rows) > before * USEFUL_SHARE_MAX) this.resting = RESTING_BATCHES;
    return narrowed;
  }
}

/** Adds the keys' ranges to what the reader may skip by. */
function withKeyRanges(request: ScanRequest, tests: readonly KeyTest[]): ScanRequest {
  if (tests.length === 0) return request;
  const ranges = tests.map(({ filter, position }) => filter.rangeOf(position, request.schema[position].type));
  return { ...request, filter: (request.filter ?? [[]]).map((group) => [...group, ...ranges]) };
}

function compileFilter({ filter, schema }: ScanRequest, context: TaskContext): Operand[] {
  if (filter === null) return [];
  const columns = schema.map(({ name, type }, id) => ({ name, type, id }));
  return context.compilerFor(columns).conditions(filterGroupsToExpr(filter, (at) => reference(columns[at])));
}

export function scan(operator: ScanOperator, context: TaskContext): Run {
  const { id, positions, keyFilters, nearest } = operator;
  const { store, cache } = context.host;
  const conditions = compileFilter(operator.request, context);
  const counters = emptyCounters();
  context.report.scans.set(id, counters);
  const scratch = context.arena.child();

  const shortlist = nearest && new Shortlist(operator, nearest, conditions, context);

  function* filtered({ batch: all, allMatch }: Segment, tests: readonly KeyTest[]): Generator<Batch> {
    const near = shortlist?.of(all, allMatch);
    if (near !== undefined) counters.rowsIndexed += all.rows;
    for (const batch of inBatches(near ?? all, scratch)) {
      let open = allMatch ? 0 : rowsPassing(conditions, batch, scratch);
      for (const test of tests) open = test.narrow(batch, open, scratch);
      yield batch.where(open, scratch).pick(positions);
    }
  }

  return async function* (arena) {
    const tests = keyFilters.flatMap(({ join, key, position }) => {
      const filter = context.keyFilters.get(join)?.get(key);
      return filter === undefined ? [] : [new KeyTest(filter, position)];
    });
    const request = withKeyRanges(operator.request, tests);
    for (const run of runsOf(context.task.fragments.get(id) ?? [])) {
      for await (const segment of readerFor(run[0].format)(run, request, { store, cache, arena, counters })) {
        await context.reach(operator, segment.fragment.ordinal);
        if (segment.allMatch && conditions.length > 0) counters.rowsUnfiltered += segment.batch.rows;
        for (const batch of filtered(segment, tests)) yield batch;
      }
    }
  };
}
