// Random filter groups, and what they mean for one row.
import fc from "fast-check";
import { compareValues } from "../../types/registry.ts";
import type { Field, SqlType } from "../../types/type.ts";
import type { Datum, Value } from "../../types/value.ts";
import type { Condition, FilterGroups } from "../filter-groups.ts";

function anyPattern(texts: fc.Arbitrary<Datum>): fc.Arbitrary<string> {
  return fc.tuple(texts, fc.nat(3), fc.constantFrom("", "%", "%%", "_", "_%", "%x")).map(([text, kept, wildcards]) => {
    const prefix = [...String(text)].slice(0, kept).join("");
    return prefix.replace(/[\\%_]/g, "\\$&") + wildcards;
  });
}

function anyCondition(column: number, type: SqlType, values: fc.Arbitrary<Datum>): fc.Arbitrary<Condition> {
  const test = (ops: readonly Condition["op"][], value: fc.Arbitrary<unknown>): fc.Arbitrary<Condition> =>
    fc.record({ column: fc.constant(column), op: fc.constantFrom(...ops), value }) as fc.Arbitrary<Condition>;
  return fc.oneof(
    test(["eq", "neq", "gt", "gte", "lt", "lte"], values),
    test(["in", "not_in"], fc.array(fc.option(values), { minLength: 1, maxLength: 3 })),
    test(["between", "not_between"], fc.tuple(values, values)),
    test(["is_null", "is_not_null"], fc.constant(null)),
    ...(type.name === "text" ? [test(["like", "not_like"], anyPattern(values))] : []),
  );
}

/** `values` has, for each column, the constants to compare it with. */
export function anyFilter(
  schema: readonly Field[],
  values: readonly fc.Arbitrary<Datum>[],
): fc.Arbitrary<FilterGroups> {
  const condition = fc.oneof(...schema.map(({ type }, column) => anyCondition(column, type, values[column])));
  return fc.noBias(fc.array(fc.array(condition, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 2 }));
}

function isLike(text: string, pattern: string): boolean {
  const source = pattern.replace(/\\?./gsu, (token) => {
    if (token === "%" || token === "_") return token === "%" ? ".*" : ".";
    return `\\u{${token.replace(/^\\/, "").codePointAt(0)?.toString(16)}}`;
  });
  return new RegExp(`^${source}$`, "su").test(text);
}

function isTrue(condition: Condition, value: Value, type: SqlType): boolean {
  if (value === null) return condition.op === "is_null";
  const order = (other: Datum): number => compareValues(value, other, type);
  switch (condition.op) {
    case "is_null":
    case "is_not_null":
      return condition.op === "is_not_null";
    case "in":
      return condition.value.some((other) => other !== null && order(other) === 0);
    case "not_in":
      return condition.value.every((other) => other !== null && order(other) !== 0);
    case "between":
    case "not_between":
      return (order(condition.value[0]) >= 0 && order(condition.value[1]) <= 0) === (condition.op === "between");
    case "like":
    case "not_like":
      return isLike(value as string, condition.value) === (condition.op === "like");
    default: {
      const sign = order(condition.value);
      return { eq: sign === 0, neq: sign !== 0, gt: sign > 0, gte: sign >= 0, lt: sign < 0, lte: sign <= 0 }[
        condition.op
      ];
    }
  }
}

export function matches(filter: FilterGroups, schema: readonly Field[], row: readonly Value[]): boolean {
  return filter.some((group) => group.every((each) => isTrue(each, row[each.column], schema[each.column].type)));
}
