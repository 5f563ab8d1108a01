// The checks on LIMIT and OFFSET, as functions, since the optimizer turns some limits into filters.
import { SqlError, SqlState } from "../../errors.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";

function notNegative(clause: "LIMIT" | "OFFSET", code: SqlState): ScalarFunction {
  const check = (rows: bigint): bigint => {
    if (rows < 0n) throw new SqlError(code, `${clause} must not be negative`);
    return rows;
  };
  return scalar(`checked_${clause.toLowerCase()}`, ["int8"], "int8", check, { internal: true });
}

export const ROW_COUNT_FUNCTIONS: readonly ScalarFunction[] = [
  notNegative("LIMIT", SqlState.invalidRowCountInLimitClause),
  notNegative("OFFSET", SqlState.invalidRowCountInResultOffsetClause),
];
