import type { Node, WindowDef } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { Expr, FrameBound, SortKey, WindowFrame } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { FLOAT8, INT8, INTERVAL, NUMERIC, type SqlType, type TypeName } from "../../types/type.ts";
import { locationOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Clause, Scope } from "../scope.ts";
import { canCoerce, coerce, coerceArgument, isUnknown } from "../typing/coerce.ts";

/** The bits of WindowDef.frameOptions. The bit for a frame's end is the one above that for its start. */
const Option = {
  written: 0x1,
  rows: 0x4,
  groups: 0x8,
  current: 0x200,
  preceding: 0x800,
  following: 0x2000,
  excludeCurrent: 0x8000,
  excludeGroup: 0x10000,
  excludeTies: 0x20000,
} as const;

/** The type of a RANGE offset, by the type of the sort key. */
const DISTANCE_TYPES: Partial<Record<TypeName, SqlType>> = {
  int2: INT8,
  int4: INT8,
  int8: INT8,
  float4: FLOAT8,
  float8: FLOAT8,
  numeric: NUMERIC,
  date: INTERVAL,
  time: INTERVAL,
  timetz: INTERVAL,
  timestamp: INTERVAL,
  timestamptz: INTERVAL,
  interval: INTERVAL,
};

export function hasFrame({ frameOptions = 0 }: WindowDef): boolean {
  return (frameOptions & Option.written) !== 0;
}

/** An argument that is evaluated once for its query level, such as a LIMIT. */
export function bindInvariant(node: Node | undefined, clause: Clause, scope: Scope): Expr {
  const [expr, uses] = scope.tracking(() => scope.within(clause, () => scope.bind(node)));
  const column = uses.find((use) => use.scope === scope);
  if (column === undefined) return expr;
  const message = `argument of ${clause.replace("window ", "")} must not contain variables`;
  throw errorAt(column.location, SqlState.invalidColumnReference, message);
}

function bindDistance(node: Node | undefined, key: SqlType, scope: Scope): Expr {
  const offset = bindInvariant(node, "window RANGE", scope);
  const type = DISTANCE_TYPES[key.name];
  if (type !== undefined && canCoerce(offset.type, type, "implicit")) {
    return coerce(isUnknown(offset) && type === INT8 ? coerce(offset, key, scope) : offset, type, scope);
  }
  const message = `RANGE with offset PRECEDING/FOLLOWING is not supported for column type ${typeName(key)}`;
  if (type === undefined) throw errorAt(locationOf(node), SqlState.featureNotSupported, message);
  throw errorAt(locationOf(node), SqlState.featureNotSupported, `${message} and offset type ${typeName(offset.type)}`, {
    hint: "Cast the offset value to an appropriate type.",
  });
}

function exclusionOf(options: number): WindowFrame["exclude"] {
  if (options & Option.excludeCurrent) return "current";
  if (options & Option.excludeGroup) return "group";
  return options & Option.excludeTies ? "ties" : "none";
}

export function bindFrame(definition: WindowDef, order: readonly SortKey[], scope: Scope): WindowFrame {
  const { frameOptions: options = 0, startOffset, endOffset, location } = definition;
  const unit = options & Option.rows ? "rows" : options & Option.groups ? "groups" : "range";
  if (unit === "groups" && order.length === 0) {
    throw errorAt(location, SqlState.windowingError, "GROUPS mode requires an ORDER BY clause");
  }
  if (unit === "range" && (startOffset || endOffset) && order.length !== 1) {
    const message = "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column";
    throw errorAt(location, SqlState.windowingError, message);
  }
  const bindOffset = (node: Node | undefined): Expr => {
    if (unit === "range") return bindDistance(node, order[0].expr.type, scope);
    const keyword = unit === "rows" ? "ROWS" : "GROUPS";
    return coerceArgument(bindInvariant(node, `window ${keyword}`, scope), INT8, keyword, scope);
  };
  const bound = (bits: number, node: Node | undefined): FrameBound => {
    if (bits & Option.preceding) return { kind: "preceding", offset: bindOffset(node) };
    if (bits & Option.following) return { kind: "following", offset: bindOffset(node) };
    return { kind: bits & Option.current ? "current" : "unbounded" };
  };
  return {
    unit,
    start: bound(options, startOffset),
    end: bound(options >> 1, endOffset),
    exclude: exclusionOf(options),
  };
}
