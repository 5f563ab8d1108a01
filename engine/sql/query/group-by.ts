// Reads GROUP BY into keys and, where it has ROLLUP, CUBE or GROUPING SETS, into the sets of them.
import type { GroupingSet, Node, SelectStmt } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { CUBE_ELEMENTS_MAX, GROUPING_SETS_MAX } from "../../limits.ts";
import type { Expr } from "../../plan/expr.ts";
import { referencedColumns } from "../../plan/walk.ts";
import { type Location, locationOf, nodeAs } from "../ast.ts";
import { errorAt } from "../error.ts";
import { checkPlacement } from "../expr/placement.ts";
import type { Scope } from "../scope.ts";
import { checkGroupable } from "./sort-key.ts";
import type { Targets } from "./targets.ts";

type KeySet = readonly number[];

export interface GroupBy {
  readonly keys: readonly Expr[];
  /** For each key, its position among the targets. */
  readonly targets: readonly number[];
  /** Positions in `keys`. A plain GROUP BY has one set. */
  readonly sets: readonly KeySet[];
}

/** A key taken from the select list was bound where aggregates and windows are allowed. */
function checkKey(key: Expr, scope: Scope): void {
  const used = referencedColumns(key);
  const lists = { aggregate: scope.aggregates, grouping: scope.groupings, window: scope.windows };
  for (const kind of ["aggregate", "grouping", "window"] as const) {
    if (lists[kind].some(({ column }) => used.has(column.id))) checkPlacement(kind, "GROUP BY", scope.locate(key));
  }
}

function limited(count: number, location: Location): void {
  if (count <= GROUPING_SETS_MAX) return;
  throw errorAt(
    location,
    SqlState.statementTooComplex,
    `too many grouping sets present (maximum ${GROUPING_SETS_MAX})`,
  );
}

class GroupByReader {
  /** The targets that are keys. */
  readonly positions: number[] = [];
  private readonly targets: Targets;
  private readonly scope: Scope;

  constructor(targets: Targets, scope: Scope) {
    this.targets = targets;
    this.scope = scope;
  }

  setsOf(node: Node): KeySet[] {
    const set = nodeAs(node, "GroupingSet");
    if (set === undefined) return [this.keysOf(node)];
    const sets = this.expand(set);
    limited(sets.length, set.location);
    return sets;
  }

  private expand({ kind, content = [], location }: GroupingSet): KeySet[] {
    if (kind === "GROUPING_SET_SETS") return content.flatMap((node) => this.setsOf(node));
    const elements = content.map((node) => this.keysOf(node));
    if (kind !== "GROUPING_SET_CUBE")
      return [...elements.map((_, i) => elements.slice(0, elements.length - i).flat()), []];
    if (elements.length > CUBE_ELEMENTS_MAX) {
      throw errorAt(location, SqlState.tooManyColumns, `CUBE is limited to ${CUBE_ELEMENTS_MAX} elements`);
    }
    return elements.reduce<KeySet[]>((sets, element) => sets.flatMap((set) => [[...set, ...element], set]), [[]]);
  }

  /** Parentheses only list keys here; they make no row. */
  private keysOf(node: Node): KeySet {
    const { scope, targets } = this;
    const row = nodeAs(node, "RowExpr");
    if (row?.row_format === "COERCE_IMPLICIT_CAST") return (row.args ?? []).flatMap((arg) => this.keysOf(arg));
    const position = targets.resolve(node, "GROUP BY");
    const key = targets.typed(position);
    checkKey(key, scope);
    checkGroupable(key, scope, locationOf(node));
    if (!this.positions.includes(position)) this.positions.push(position);
    return [this.positions.indexOf(position)];
  }
}

export function bindGroupBy({ groupClause = [], groupDistinct }: SelectStmt, targets: Targets, scope: Scope): GroupBy {
  const reader = new GroupByReader(targets, scope);
  let product: KeySet[] = [[]];
  for (const node of groupClause) {
    const factor = reader.setsOf(node);
    limited(product.length * factor.length, locationOf(groupClause[0]));
    product = product.flatMap((set) => factor.map((more) => [...set, ...more]));
  }
  const sets = product.map((set) => [...new Set(set)].sort((a, b) => a - b));
  return {
    keys: reader.positions.map((position) => targets.typed(position)),
    targets: reader.positions,
    sets: groupDistinct ? [...new Map(sets.map((set) => [set.join(), set])).values()] : sets,
  };
}
