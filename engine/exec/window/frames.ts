// Turns a frame clause into the rows of every row's frame.
import { kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { FrameBound, SortKey, WindowFrame } from "../../plan/expr.ts";
import { evaluateConstant } from "../constant.ts";
import type { Compiler } from "../expr/compiler.ts";
import { rangeBound } from "./range.ts";
import type { Run, Segments } from "./run.ts";

/** For each row, as u32, a range of rows that includes its start and not its end. Neither ever goes back. */
export interface Span {
  readonly starts: Pointer;
  readonly ends: Pointer;
}

/** One span, or up to three in order if the frame excludes rows. */
export interface Frames {
  readonly spans: readonly Span[];
  /** The same, for kernels. */
  readonly list: Pointer;
}

/** Further than any partition is long. */
const UNBOUNDED = 2n ** 32n;

/** For each row, the one `distance` rows on, or the start of the group that many groups on, within its partition. */
function step({ partitions, rows, arena }: Run, distance: bigint, groups?: Segments): Pointer {
  const result = arena.lane(Lane.i32, rows);
  kernels.windowStep(partitions.starts, partitions.count, groups?.starts ?? 0, groups?.count ?? 0, distance, result);
  return result;
}

interface Surroundings {
  readonly order: readonly SortKey[];
  readonly compiler: Compiler;
  readonly environment: Environment;
}

function compileBound(
  unit: WindowFrame["unit"],
  bound: FrameBound,
  isEnd: boolean,
  surroundings: Surroundings,
): (run: Run) => Pointer {
  const stepping = (distance: bigint) => (run: Run) =>
    step(run, distance + (isEnd ? 1n : 0n), unit === "rows" ? undefined : run.peers());
  if (bound.kind === "unbounded") return (run) => step(run, isEnd ? UNBOUNDED : -UNBOUNDED);
  if (!("offset" in bound)) return stepping(0n);

  const name = `frame ${isEnd ? "ending" : "starting"} offset`;
  const offset = evaluateConstant(bound.offset, surroundings.environment);
  if (offset === null) throw new SqlError(SqlState.nullValueNotAllowed, `${name} must not be null`);
  const preceding = bound.kind === "preceding";
  if (unit === "range")
    return rangeBound({ key: surroundings.order[0], offset, preceding, isEnd }, surroundings.compiler);
  const count = BigInt(offset as bigint);
  if (count < 0n) throw new SqlError(SqlState.invalidPrecedingOrFollowingSize, `${name} must not be negative`);
  return stepping((count < UNBOUNDED ? count : UNBOUNDED) * (preceding ? -1n : 1n));
}

function withoutExcluded({ starts, ends }: Span, exclude: WindowFrame["exclude"], run: Run): Span[] {
  if (exclude === "none") return [{ starts, ends }];
  const [row, group] = [undefined, exclude === "current" ? undefined : run.peers()].map(
    (groups) => (distance: bigint) => {
      const positions = step(run, distance, groups);
      kernels.windowClamp(positions, starts, ends, run.rows, positions);
      return positions;
    },
  );
  const kept = exclude === "ties" ? [{ starts: row(0n), ends: row(1n) }] : [];
  return [{ starts, ends: group(0n) }, ...kept, { starts: group(1n), ends }];
}

/** Raises the errors of a bad offset at once, as Postgres does even if there are no rows. */
export function compileFrame(
  { unit, start, end, exclude }: WindowFrame,
  surroundings: Surroundings,
): (run: Run) => Frames {
  const startsOf = compileBound(unit, start, false, surroundings);
  const endsOf = compileBound(unit, end, true, surroundings);
  return (run) => {
    const [starts, ends] = [startsOf(run), endsOf(run)];
    kernels.windowClamp(ends, starts, 0, run.rows, ends);
    const spans = withoutExcluded({ starts, ends }, exclude, run);
    const list = run.arena.allocate(spans.length * 8);
    memory.i32.set(
      spans.flatMap((span) => [span.starts, span.ends]),
      list / 4,
    );
    return { spans, list };
  };
}
