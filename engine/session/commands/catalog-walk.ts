// A driver reads a schema by running a few catalog queries once for each table. Each joins many relations to get a row
// or two, which is the work that operators on batches are worst at. So once a statement has been run for enough
// different parameters, it is run once for all of them, and later runs take their rows from that.
import { memory, withArena } from "../../../wasm/index.ts";
import type { Declarations } from "../../catalog/declarations/declarations.ts";
import { inColumnOrder } from "../../catalog/system/column-order.ts";
import { settleSystemScans } from "../../catalog/system/narrow.ts";
import { Shapes } from "../../catalog/system/shapes.ts";
import { decodeFrame, encodeFrame } from "../../columnar/qmcb/index.ts";
import { valueReader } from "../../columnar/values.ts";
import { SqlError } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { startQuery } from "../../exec/query.ts";
import type { Frames } from "../../exec/task.ts";
import { CATALOG_WALK_BYTES_MAX, CATALOG_WALK_RECHECK_MS, CATALOG_WALK_STEPS_MIN } from "../../limits.ts";
import type { ColumnFactory } from "../../plan/build.ts";
import { type Lifted, liftParameters } from "../../plan/lift-parameters.ts";
import { optimize } from "../../plan/optimize.ts";
import { simplify } from "../../plan/simplify/simplify.ts";
import type { BoundQuery } from "../../sql/index.ts";
import type { Value } from "../../types/value.ts";
import type { Execution, StatementContext } from "../command.ts";
import { STEADY, Watch } from "./watch.ts";

/** Two values of one of these are equal just if they are spelled alike. */
const KEY_TYPES = ["name", "text", "varchar", "char", "oid", "int2", "int4", "int8"];

type FramesByKey = Map<string, Uint8Array[]>;

interface Answers {
  readonly frames: FramesByKey;
  readonly shapes: Shapes;
  readonly declarations: Declarations;
  checkedAt: number;
}

function keyOf(values: readonly Value[]): string {
  return values.join("\0");
}

/** Adds each row of a frame, without its last columns, under the key that those spell. Returns the bytes added. */
function deal(frame: Uint8Array, { keys }: Lifted, into: FramesByKey): number {
  return withArena((arena) => {
    const { names, batch } = decodeFrame(frame, arena);
    const shown = names.slice(0, -keys.length);
    const readers = keys.map(({ type }, at) => valueReader(batch.column(shown.length + at), type));
    const rowsByKey = new Map<string, number[]>();
    for (let row = 0; row < batch.rows; row++) {
      const values = readers.map((read) => read(row));
      if (values.includes(null)) continue;
      if (rowsByKey.get(keyOf(values))?.push(row) === undefined) rowsByKey.set(keyOf(values), [row]);
    }
    let bytes = 0;
    for (const [key, rows] of rowsByKey) {
      const indices = arena.allocate(rows.length * 4);
      memory.i32.set(rows, indices / 4);
      const part = encodeFrame(shown, batch.select({ rows: rows.length, indices }, arena));
      into.set(key, [...(into.get(key) ?? []), part]);
      bytes += part.length;
    }
    return bytes;
  });
}

async function byKey(frames: Frames, lifted: Lifted): Promise<FramesByKey | undefined> {
  const dealt: FramesByKey = new Map();
  let bytes = 0;
  for await (const frame of frames) {
    bytes += deal(frame, lifted, dealt);
    if (bytes > CATALOG_WALK_BYTES_MAX) return undefined;
  }
  return dealt;
}

/** Belongs to a kept plan, so the listing and the settings are the same in all its runs. */
export class CatalogWalk {
  private readonly lifted: Lifted;
  private readonly columns: ColumnFactory;
  private readonly asked = new Set<string>();
  /** Null if they could not be had. */
  private answers: Answers | null | undefined;

  private constructor(lifted: Lifted, columns: ColumnFactory) {
    this.lifted = lifted;
    this.columns = columns;
  }

  /** `query` reads nothing but the catalog, and calls nothing volatile. */
  static of(query: BoundQuery): CatalogWalk | undefined {
    const columns = query.columns.copy();
    const lifted = liftParameters(inColumnOrder(query.plan), columns);
    return lifted?.keys.every(({ type }) => KEY_TYPES.includes(type.name))
      ? new CatalogWalk(lifted, columns)
      : undefined;
  }

  /** Undefined if the statement has to be run as any other. */
  async frames(execution: Execution, context: StatementContext): Promise<readonly Uint8Array[] | undefined> {
    const { parameters, environment } = execution;
    if (this.answers && !(await this.stillHold(this.answers, context))) {
      this.answers = undefined;
      this.asked.clear();
    }
    if (this.answers === null) return undefined;
    const values = this.lifted.keys.map((key) =>
      evaluateConstant(simplify(key, { parameters, environment }), environment),
    );
    if (values.includes(null)) return undefined;
    if (this.answers === undefined && this.asked.add(keyOf(values)).size >= CATALOG_WALK_STEPS_MIN) {
      this.answers = await this.answerAll(execution, context).catch((error: unknown) => {
        // It may be the error of rows that nobody will ask for.
        if (error instanceof SqlError && !execution.signal.aborted) return null;
        throw error;
      });
    }
    return this.answers ? (this.answers.frames.get(keyOf(values)) ?? []) : undefined;
  }

  private async stillHold(answers: Answers, { transactions, catalog }: StatementContext): Promise<boolean> {
    if (answers.declarations !== transactions.declarations || transactions.temp.relations.length > 0) return false;
    if (performance.now() < answers.checkedAt + CATALOG_WALK_RECHECK_MS) return true;
    answers.checkedAt = performance.now();
    return answers.shapes.areUnchangedIn(catalog);
  }

  private async answerAll({ environment, signal }: Execution, context: StatementContext): Promise<Answers | null> {
    const { catalog, runner, transactions } = context;
    const { sizes, commentedColumns, sequences } = environment.catalog ?? {};
    if (sizes || commentedColumns || sequences || transactions.temp.relations.length > 0) return null;
    const [declarations, checkedAt, watch] = [transactions.declarations, performance.now(), new Watch()];
    const watched = watch.over(environment, [...STEADY, "catalog"]);
    const optimized = optimize(this.lifted.plan, {
      parameters: [],
      environment: watched,
      columns: this.columns.copy(),
    });
    if (watch.strayed) return null;
    const shapes = new Shapes(catalog, { mayScan: false });
    const plan = await settleSystemScans(optimized, shapes, signal);
    if (shapes.incomplete) return null;
    const frames = await byKey((await startQuery(plan, { environment, runner, signal })).frames, this.lifted);
    return frames ? { frames, shapes, declarations, checkedAt } : null;
  }
}
