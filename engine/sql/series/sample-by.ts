// SAMPLE BY: a grouping by the bucket of the designated timestamp, and by all else that is selected and no aggregate.
import type { Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { compare, constant, isNull, not, reference } from "../../plan/build.ts";
import { filter, join, renaming } from "../../plan/construct.ts";
import { SharedPlan } from "../../plan/decorrelate/shared-plan.ts";
import type { Expr } from "../../plan/expr.ts";
import { type Aggregate, columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { isVolatile, referencedColumns, substitute } from "../../plan/walk.ts";
import { spanOf } from "../../types/datetime/interval.ts";
import { type SqlType, TEXT } from "../../types/type.ts";
import { locationOf, required } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { SampleBy } from "../extensions/syntax.ts";
import type { GroupBy } from "../query/group-by.ts";
import { aggregation, plainAggregate, sorted } from "../query/nodes.ts";
import { checkGroupable } from "../query/sort-key.ts";
import type { Targets } from "../query/targets.ts";
import type { Scope } from "../scope.ts";
import { coerce, coerceArgument, isUnknown, withoutModifier } from "../typing/coerce.ts";
import { callByName } from "../typing/invocation.ts";
import { bindFills, type Fills, filled } from "./fill.ts";
import { bindSpan } from "./span.ts";

const TIMESTAMP: SqlType = { name: "timestamp" };
const INTERVAL: SqlType = { name: "interval" };
const UTC = constant("UTC", TEXT);

/** An operand of the clause, which is the same for all rows. */
function bindOperand(node: Node, scope: Scope): Expr {
  const [operand, [use]] = scope.tracking(() => scope.within("SAMPLE BY", () => scope.bind(node)));
  if (use?.scope !== scope && !isVolatile(operand)) return operand;
  const message = "argument of SAMPLE BY must be the same for all rows";
  throw errorAt(use?.location ?? locationOf(node), SqlState.invalidColumnReference, message);
}

function groupingOf(time: Expr, targets: Targets, scope: Scope): GroupBy {
  const computed = new Set([...scope.aggregates, ...scope.windows, ...scope.setCalls].map(({ column }) => column.id));
  const timeColumns = referencedColumns(time);
  const isOwn = (id: number): boolean => scope.statement.inputs.get(id)?.scope === scope && !timeColumns.has(id);
  const positions = targets.all.slice(0, targets.shown).flatMap(({ expr }, position) => {
    const used = [...referencedColumns(expr)];
    return used.some(isOwn) && !used.some((id) => computed.has(id)) ? [position] : [];
  });
  const keys = [time, ...positions.map((position) => checkGroupable(targets.typed(position), scope))];
  return { keys, targets: [-1, ...positions], sets: [[...keys.keys()]] };
}

export class Sampling {
  /** Its first key is the timestamp itself, so that whatever names that outside an aggregate gets the bucket. */
  readonly groupBy: GroupBy;
  private readonly scope: Scope;
  private readonly time: Expr;
  private readonly fromFirstRow: boolean;
  private readonly from: Expr | undefined;
  private readonly to: Expr | undefined;
  /** The stride, the zone and the offset. */
  private readonly grid: readonly Expr[];
  private readonly fills: Fills | undefined;

  constructor(clause: SampleBy, targets: Targets, scope: Scope) {
    const { stride, from, to, fromFirstRow } = clause;
    this.scope = scope;
    this.time = required(scope.time);
    this.fromFirstRow = fromFirstRow;
    if (this.time.kind !== "column") throw notSupportedAt(stride.location, "SAMPLE BY a column that USING has merged");
    if (fromFirstRow && (from || to)) throw notSupportedAt(locationOf(from ?? to), "FROM or TO with FIRST OBSERVATION");
    const interval = bindSpan(stride);
    if (spanOf(interval) === 0n) {
      throw errorAt(stride.location, SqlState.invalidParameterValue, "SAMPLE BY needs a stride greater than zero");
    }
    const setting = (node: Node | undefined, type: SqlType, construct: string): Expr | undefined =>
      node && coerceArgument(bindOperand(node, scope), type, construct, scope);
    const zone = setting(clause.zone, TEXT, "TIME ZONE");
    const offset = setting(clause.offset, INTERVAL, "WITH OFFSET");
    this.from = from && this.bound(from, zone);
    this.to = to && this.bound(to, zone);
    const still = constant({ months: 0, days: 0, microseconds: 0n }, INTERVAL);
    this.grid = [constant(interval, INTERVAL), zone ?? UTC, offset ?? still];
    this.groupBy = groupingOf(this.time, targets, scope);
    this.fills = bindFills(clause.fills, targets, (node) => bindOperand(node, scope), scope);
  }

  /** Turns the grouping by `groupBy` into the sampled rows, in order. */
  plan(groups: Aggregate): LogicalPlan {
    const { time, from, to, scope } = this;
    const range = [from ? compare(">=", time, from) : not(isNull(time)), ...(to ? [compare("<", time, to)] : [])];
    const rows = filter(groups.input, range);
    const sampled = this.fromFirstRow ? this.fromFirst(groups, rows) : this.bucketed(groups, rows, from);
    const order = groups.keys.map(({ column }) => ({ expr: reference(column), descending: false, nullsFirst: false }));
    if (this.fills === undefined) return sorted(sampled, order);
    const series = (first: Expr, last: Expr): Expr[] => [
      from ?? first,
      to ?? last,
      constant(to === undefined, { name: "bool" }),
      ...this.gridFrom(this.fromFirstRow ? first : from),
    ];
    return sorted(filled(sampled, groups.keys.length, this.fills, series, scope), order);
  }

  /** FROM or TO, as a value of the timestamp's type. Without a zone of its own it is a time in `zone`. */
  private bound(node: Node, zone: Expr | undefined): Expr {
    const { scope } = this;
    const type = withoutModifier(this.time.type);
    const operand = bindOperand(node, scope);
    const inType = (instant: Expr): Expr =>
      type.name === "timestamp" ? callByName("timezone", [UTC, instant], scope) : instant;
    if (operand.type.name === "timestamptz") return inType(operand);
    if (zone === undefined) return coerceArgument(operand, type, "SAMPLE BY", scope);
    const local = isUnknown(operand) ? coerce(operand, TIMESTAMP, scope) : operand;
    const utc = callByName("to_utc", [coerceArgument(local, TIMESTAMP, "SAMPLE BY", scope), zone], scope);
    return type.name === "timestamptz" ? callByName("timezone", [UTC, utc], scope) : utc;
  }

  private gridFrom(origin: Expr | undefined): Expr[] {
    return [...this.grid, origin ?? constant(null, withoutModifier(this.time.type))];
  }

  private bucketed(groups: Aggregate, input: LogicalPlan, origin: Expr | undefined): Aggregate {
    const bucket = callByName("sample_bucket", [this.time, ...this.gridFrom(origin)], this.scope);
    const buckets = new Map([...referencedColumns(this.time)].map((id) => [id, bucket]));
    return { ...groups, input, keys: groups.keys.map((key) => ({ ...key, expr: substitute(key.expr, buckets) })) };
  }

  private fromFirst(groups: Aggregate, rows: LogicalPlan): LogicalPlan {
    const shared = new SharedPlan("sampled", rows, this.scope.statement.columns);
    const copy = shared.read();
    const least = plainAggregate("min", [substitute(this.time, renaming(columnsOf(rows), copy.columns))], this.scope);
    const input = join("inner", shared.original(), aggregation(copy, [], [least]), []);
    return shared.around(this.bucketed(groups, input, reference(least.column)));
  }
}
