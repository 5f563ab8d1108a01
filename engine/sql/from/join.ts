import type { JoinExpr, Node } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { and, coalesce } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { outerColumns } from "../../plan/walk.ts";
import { namesOf, required } from "../ast.ts";
import { applyOperator } from "../expr/operator.ts";
import type { SeriesJoin } from "../extensions/syntax.ts";
import { checkNameConflicts, type NamedExpr, type RangeItem, renamed, type Visible } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { bindAsOf } from "../series/as-of.ts";
import { coerce, coerceCondition } from "../typing/coerce.ts";
import { unify } from "../typing/common-type.ts";
import { addItem, asLateral, type Source, sourceOf, visible } from "./item.ts";

type WrittenJoin = "inner" | "left" | "right" | "full";

interface Using {
  readonly condition: Expr;
  readonly merged: readonly NamedExpr[];
  /** The merged columns, then the others of both sides. */
  readonly columns: readonly NamedExpr[];
}

export function joined(type: WrittenJoin, left: LogicalPlan, right: LogicalPlan, condition: Expr): LogicalPlan {
  const needed = outerColumns(right);
  const lateral = needed.size > 0 && columnsOf(left).some(({ id }) => needed.has(id));
  return { kind: "join", type, left, right, condition, mark: null, lateral };
}

function usingNames({ isNatural, usingClause }: JoinExpr, left: RangeItem, right: RangeItem): string[] {
  const shared = left.columns.filter(
    ({ name, hidden }) => !hidden && right.columns.some((other) => other.name === name && !other.hidden),
  );
  return isNatural ? shared.map(({ name }) => name) : namesOf(usingClause);
}

function usingColumn(name: string, item: RangeItem, side: "left" | "right"): NamedExpr {
  const [column, other] = item.columns.filter((each) => each.name === name);
  if (other) {
    throw new SqlError(
      SqlState.ambiguousColumn,
      `common column name "${name}" appears more than once in ${side} table`,
    );
  }
  if (column) return column;
  const message = `column "${name}" specified in USING clause does not exist in ${side} table`;
  throw new SqlError(SqlState.undefinedColumn, message);
}

/** The one column that stands for a pair of USING. */
function merge(type: WrittenJoin, pair: readonly Expr[], scope: Scope): Expr {
  const { type: common, args } = unify(pair, "JOIN/USING", scope);
  // Sides that differ in their modifiers both lose them.
  const [left, right] = args.map((arg) => coerce(arg, common, scope, true));
  if (type === "full") return { ...coalesce(left, right), type: common };
  const prefersRight = type === "inner" && left !== pair[0] && right === pair[1];
  return type === "right" || prefersRight ? right : left;
}

function bindUsing(join: JoinExpr, type: WrittenJoin, left: RangeItem, right: RangeItem, scope: Scope): Using {
  const names = usingNames(join, left, right);
  const pairs = names.map((name, i) => {
    const pair = [usingColumn(name, left, "left").expr, usingColumn(name, right, "right").expr];
    if (names.indexOf(name) === i) return pair;
    throw new SqlError(SqlState.duplicateColumn, `column name "${name}" appears more than once in USING clause`);
  });
  const condition = and(pairs.map((pair) => applyOperator({ name: "=", location: undefined, scope }, pair)));
  const merged: NamedExpr[] = pairs.map((pair, i) => ({ name: names[i], expr: merge(type, pair, scope) }));
  const others = [...left.columns, ...right.columns].filter(({ name }) => !names.includes(name));
  return { condition, merged, columns: [...merged, ...others] };
}

function withNamespace<T>(namespace: readonly Visible[], scope: Scope, bind: () => T): T {
  const outer = scope.namespace;
  scope.namespace = namespace;
  const bound = bind();
  scope.namespace = outer;
  return bound;
}

function bindSides(join: JoinExpr, type: WrittenJoin, scope: Scope, bindSource: (node: Node) => Source): Source[] {
  const bindSide = (node: Node | undefined, nullable: boolean): Source =>
    scope.behind(nullable ? "an outer join" : undefined, () => bindSource(required(node)));
  const keepsRight = type === "right" || type === "full";
  const left = bindSide(join.larg, keepsRight);
  const earlier = left.namespace.map((entry) => asLateral(entry, keepsRight ? "barred" : "allowed"));
  const right = withNamespace([...scope.namespace, ...earlier], scope, () =>
    bindSide(join.rarg, type === "left" || type === "full"),
  );
  checkNameConflicts(left.namespace, right.namespace);
  return [left, right];
}

export function bindJoin(join: SeriesJoin, scope: Scope, bindSource: (node: Node) => Source): Source {
  const { quals, alias, join_using_alias: usingAlias } = join;
  const type = required(join.jointype).replace("JOIN_", "").toLowerCase() as WrittenJoin;
  const [left, right] = bindSides(join, type, scope, bindSource);
  const inner = [...left.namespace, ...right.namespace];
  const { condition: equalities, merged, columns } = bindUsing(join, type, left.item, right.item, scope);
  const bindOn = (): Expr =>
    scope.within("JOIN conditions", () => coerceCondition(scope.bind(quals), "JOIN/ON", scope));
  const condition = quals ? withNamespace(inner, scope, bindOn) : equalities;
  const asOf = join.asOf && withNamespace(inner, scope, () => bindAsOf(required(join.asOf), left, right, scope));
  const filled = { inner: [], left: right.namespace, right: left.namespace, full: inner }[type];
  for (const { item } of filled) item.nullable = true;

  const name = alias?.aliasname ?? "unnamed_join";
  const item = addItem(
    { name, columns: renamed(asOf?.columns ?? columns, alias, "join expression"), isJoin: true },
    scope,
  );
  const byNameOnly = inner.map((entry) => ({ ...entry, byColumn: false }));
  if (usingAlias) {
    const entry = visible(addItem({ name: required(usingAlias.aliasname), columns: merged, isJoin: true }, scope));
    checkNameConflicts(inner, [entry]);
    byNameOnly.push({ ...entry, byColumn: false });
  }
  const namespace = alias ? [visible(item)] : [...byNameOnly, { ...visible(item), byName: false }];
  return sourceOf(item, asOf?.plan ?? (() => joined(type, left.plan(), right.plan(), condition)), namespace);
}
