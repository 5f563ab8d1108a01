// The window operator's work on one thread's partitions.
import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import type { AggregateFunction } from "../../functions/aggregate.ts";
import { functionByKey } from "../../functions/registry.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { constant } from "../../plan/build.ts";
import type { Column, Expr, WindowCall, WindowFrame } from "../../plan/expr.ts";
import { exprKey } from "../../plan/expr-key.ts";
import type { Window } from "../../plan/logical.ts";
import { canFail } from "../../plan/walk.ts";
import { jointValidity } from "../expr/call.ts";
import { trueRows } from "../expr/compare.ts";
import { Compiler } from "../expr/compiler.ts";
import { FRAME_KERNELS } from "./aggregates.ts";
import { compileFrame, type Frames } from "./frames.ts";
import { IMPLEMENTATIONS } from "./functions.ts";
import { reduceFrames } from "./reduce.ts";
import { compileOperand, type Run, sortedRuns } from "./run.ts";

export type WindowNode = Pick<Window, "partition" | "order" | "calls">;

type FramesOf = (run: Run) => Frames;

/** An argument raises no error for the rows that the FILTER leaves out. */
export function guarded(arg: Expr, filter: Expr | null): Expr {
  if (filter === null || !canFail(arg)) return arg;
  return { kind: "case", type: arg.type, args: [filter, arg, constant(null, arg.type)] };
}

function compileAggregate(
  aggregate: AggregateFunction,
  call: WindowCall,
  framesOf: FramesOf,
  compiler: Compiler,
): (run: Run) => Vector {
  const operands = call.args.map((arg) => compileOperand(guarded(arg, call.filter), compiler));
  const filter = call.filter && compileOperand(call.filter, compiler);
  const context = compiler.contextFor(call.args, call.type);
  const kernel = FRAME_KERNELS[aggregate.name];
  return (run) => {
    const { batch, rows, arena } = run;
    const args = operands.map((operand) => operand(batch, arena));
    const passing = filter === null ? 0 : trueRows(filter(batch, arena), rows, arena);
    const skipsNulls = kernel !== undefined || aggregate.strict !== false;
    const included = intersectMasks(passing, skipsNulls ? jointValidity(args, rows, arena) : 0, rows, arena);
    const framed = { run, frames: framesOf(run), args, included, context };
    return kernel?.(framed) ?? reduceFrames(aggregate, framed);
  };
}

export function compileCall(call: WindowCall, framesOf: FramesOf, compiler: Compiler): (run: Run) => Vector {
  const called = functionByKey(call.function, "window", "aggregate");
  if (called.kind === "aggregate") return compileAggregate(called, call, framesOf, compiler);
  const operands = call.args.map((arg) => compileOperand(arg, compiler));
  return (run) =>
    IMPLEMENTATIONS[called.name](
      run,
      operands.map((operand) => operand(run.batch, run.arena)),
      () => framesOf(run),
    );
}

/** Calls with the same frame clause find their frames once for each run. */
export function sharedFrames(compile: (frame: WindowFrame) => FramesOf): (frame: WindowFrame) => FramesOf {
  const compiled = new Map<string, FramesOf>();
  return (frame) => {
    const key = [
      frame.unit,
      frame.exclude,
      ...[frame.start, frame.end].map((bound) =>
        "offset" in bound ? `${bound.kind} ${exprKey(bound.offset)}` : bound.kind,
      ),
    ].join();
    let framesOf = compiled.get(key);
    if (framesOf === undefined) {
      const find = compile(frame);
      let last: { run: Run; frames: Frames } | undefined;
      framesOf = (run) => {
        if (last?.run !== run) last = { run, frames: find(run) };
        return last.frames;
      };
      compiled.set(key, framesOf);
    }
    return framesOf;
  };
}

/**
 * Yields the input's columns and then one for each call, sorted by partition and order.
 * `input` holds whole partitions in any order, and must last until the last batch has been used.
 */
export function* computeWindows(
  input: Batch,
  columns: readonly Column[],
  node: WindowNode,
  environment: Environment,
  arena: Arena,
): Iterable<Batch> {
  const lasting = arena.child();
  try {
    const compiler = new Compiler(columns, environment, lasting);
    const framesFor = sharedFrames((frame) => compileFrame(frame, { order: node.order, compiler, environment }));
    const calls = node.calls.map(({ call }) => compileCall(call, framesFor(call.frame), compiler));
    if (input.rows === 0) return;
    const scratch = lasting.child();
    for (const run of sortedRuns(input, node, compiler, lasting)) {
      const results = calls.map((call) => call(run));
      const output = new Batch(run.rows, (index) => results[index - columns.length] ?? run.batch.column(index));
      for (let start = 0; start < run.rows; start += BATCH_ROWS) {
        scratch.reset();
        yield output.slice(start, Math.min(BATCH_ROWS, run.rows - start), scratch);
      }
    }
  } finally {
    lasting.release();
  }
}
