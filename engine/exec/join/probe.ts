// What each type of join makes of the pairs. All keep the order of the left input.
import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import { Batch } from "../../columnar/batch.ts";
import { combineMasks, filledMask, invertMask, selectionOf } from "../../columnar/mask.ts";
import { nullVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { JoinType } from "../../plan/logical.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import { lanesOf, selectedBatches } from "../buffer.ts";
import type { Source } from "../context.ts";
import type { Operand } from "../expr/evaluator.ts";
import { foundRows } from "../expr/in-list.ts";
import type { BuildSide } from "./build-side.ts";
import type { Matcher, Pairs, Probe } from "./matcher.ts";
import type { JoinTable } from "./table.ts";

export interface Joining {
  readonly operator: JoinOperator;
  readonly build: BuildSide;
  readonly table: JoinTable;
  readonly matcher: Matcher;
  readonly conditions: readonly Operand[];
  /** Lasts for one left batch. */
  readonly scratch: Arena;
}

/** A mask of the build rows that have had a pair; 0 if nobody asks. */
type RightMatches = Pointer;

async function* probes({ table, scratch }: Joining, left: Source): AsyncGenerator<Probe> {
  for await (const batch of left()) {
    scratch.reset();
    yield table.probe(batch, scratch);
  }
}

function* pairsOf({ matcher, conditions }: Joining, probe: Probe, rightMatches: RightMatches): Generator<Pairs> {
  for (const pairs of matcher.pairs(probe, conditions)) {
    if (rightMatches !== 0) kernels.maskSetRows(pairs.right.indices, pairs.right.rows, rightMatches);
    yield pairs;
  }
}

async function* inner(joining: Joining, left: Source, rightMatches: RightMatches): AsyncGenerator<Batch> {
  if (joining.build.all.rows === 0) return;
  for await (const probe of probes(joining, left)) {
    for (const pairs of pairsOf(joining, probe, rightMatches)) {
      yield joining.matcher.joined(probe.batch, pairs, 0, probe.next === 0 && pairs.left.rows === probe.batch.rows);
    }
  }
}

/** Adds the left rows from `from` on that are finished and have no pair. */
function padded(matcher: Matcher, probe: Probe, pairs: Pairs, matched: Pointer, from: number): Batch {
  const { scratch } = matcher;
  const { left, right, finished } = pairs;
  const room = left.rows + finished - from;
  const [lefts, rights, real] = [Lane.i32, Lane.i32, Lane.bit].map((lane) => scratch.lane(lane, room));
  const rows = kernels.joinPad(left.indices, right.indices, left.rows, matched, from, finished, lefts, rights, real);
  const all = { left: { rows, indices: lefts }, right: { rows, indices: rights } };
  return matcher.joined(probe.batch, all, rows === left.rows ? 0 : real, probe.next === 0);
}

export function severalRows(): SqlError {
  return new SqlError(SqlState.cardinalityViolation, "more than one row returned by a subquery used as an expression");
}

async function* outer(joining: Joining, left: Source, rightMatches: RightMatches): AsyncGenerator<Batch> {
  for await (const probe of probes(joining, left)) {
    const { rows } = probe.batch;
    const matched = filledMask(false, rows, joining.scratch);
    let from = 0;
    let pairCount = 0;
    for (const pairs of pairsOf(joining, probe, rightMatches)) {
      kernels.maskSetRows(pairs.left.indices, pairs.left.rows, matched);
      pairCount += pairs.left.rows;
      if (joining.operator.type === "single" && pairCount > kernels.maskCount(matched, rows)) throw severalRows();
      yield padded(joining.matcher, probe, pairs, matched, from);
      from = pairs.finished;
    }
  }
}

async function* leftRows(joining: Joining, left: Source, wanted: boolean): AsyncGenerator<Batch> {
  const { build, matcher, conditions, scratch } = joining;
  if (wanted && build.all.rows === 0) return;
  for await (const probe of probes(joining, left)) {
    const matched = await matcher.matchedRows(probe, conditions, scratch);
    yield probe.batch.where(wanted ? matched : invertMask(matched, probe.batch.rows, scratch), scratch);
  }
}

/** Extends a mask of the first rows of chains to the whole chains. */
function wholeChains({ build, table }: Joining, firstRows: Pointer, arena: Arena): Pointer {
  const { rows } = build.all;
  const heads = table.index.firstMatches(table.keys, rows, 0, arena);
  const chained = foundRows(heads, rows, arena);
  kernels.frameClearNulls(4, heads, chained, rows);
  const matched = arena.lane(Lane.bit, rows);
  kernels.gather(Lane.bit, firstRows, Lane.i32, heads, rows, matched);
  return combineMasks(MaskOp.and, matched, chained, rows, arena);
}

async function* rightRows(joining: Joining, left: Source, wanted: boolean, arena: Arena): AsyncGenerator<Batch> {
  const { build, table, conditions, scratch } = joining;
  const { rows } = build.all;
  if (rows === 0) return;
  let matched = filledMask(false, rows, arena);
  // Where keys alone decide, a chain's first row stands for it, however many rows share the key on either side.
  const byChain = conditions.length === 0 && table.index.next !== 0;
  for await (const probe of probes(joining, left)) {
    for (const _ of pairsOf(joining, byChain ? { ...probe, next: 0 } : probe, matched)) yield Batch.of(0, []);
  }
  if (byChain) matched = wholeChains(joining, matched, arena);
  yield* selectedBatches(
    build.all,
    selectionOf(wanted ? matched : invertMask(matched, rows, arena), rows, arena),
    scratch,
  );
}

/** The rows of `pairing`, then the build rows that had no pair. */
async function* withUnmatched(
  pairing: typeof inner,
  joining: Joining,
  left: Source,
  arena: Arena,
): AsyncGenerator<Batch> {
  const { all } = joining.build;
  const matched = filledMask(false, all.rows, arena);
  yield* pairing(joining, left, matched);
  const nulls = lanesOf(joining.operator.left.columns).map((lane) => nullVector(lane, arena));
  const unmatched = selectionOf(invertMask(matched, all.rows, arena), all.rows, arena);
  for (const batch of selectedBatches(all, unmatched, joining.scratch)) {
    yield Batch.of(batch.rows, nulls).beside(nulls.length, (index) => batch.column(index));
  }
}

type Prober = (joining: Joining, left: Source, arena: Arena) => AsyncIterable<Batch>;

export const PROBERS: Readonly<Record<Exclude<JoinType, "mark">, Prober>> = {
  inner: (joining, left) => inner(joining, left, 0),
  left: (joining, left) => outer(joining, left, 0),
  asof: (joining, left) => outer(joining, left, 0),
  single: (joining, left) => outer(joining, left, 0),
  right: (joining, left, arena) => withUnmatched(inner, joining, left, arena),
  full: (joining, left, arena) => withUnmatched(outer, joining, left, arena),
  semi: (joining, left) => leftRows(joining, left, true),
  anti: (joining, left) => leftRows(joining, left, false),
  rightSemi: (joining, left, arena) => rightRows(joining, left, true, arena),
  rightAnti: (joining, left, arena) => rightRows(joining, left, false, arena),
};
