import { SqlError, SqlState } from "../errors.ts";
import { PARAMETERS_MAX } from "../limits.ts";
import type { ParameterExpr } from "../plan/expr.ts";
import { typeName } from "../types/registry.ts";
import { type SqlType, sameType, UNKNOWN } from "../types/type.ts";
import type { Location } from "./ast.ts";
import type { BindContext } from "./context.ts";
import { errorAt } from "./error.ts";

/** The types of a statement's parameters. One that was not declared takes the first type that it is coerced to. */
export class Parameters {
  private readonly types: (SqlType | undefined)[];
  private readonly allowed: boolean;
  /** The references made while their parameter had no type, until they are coerced. */
  private readonly untyped = new Map<ParameterExpr, Location>();

  constructor(declared: BindContext["parameterTypes"]) {
    this.types = (declared ?? []).map((type) => (type?.name === "unknown" ? undefined : type));
    this.allowed = declared !== undefined;
  }

  reference(number: number, location: Location): ParameterExpr {
    if (!this.allowed || number < 1 || number > PARAMETERS_MAX) {
      throw errorAt(location, SqlState.undefinedParameter, `there is no parameter $${number}`);
    }
    const index = number - 1;
    while (this.types.length < number) this.types.push(undefined);
    const expr: ParameterExpr = { kind: "parameter", type: this.types[index] ?? UNKNOWN, args: [], index };
    if (expr.type === UNKNOWN) this.untyped.set(expr, location);
    return expr;
  }

  settle(expr: ParameterExpr, type: SqlType): ParameterExpr {
    const known = this.types[expr.index] ?? type;
    if (!sameType(known, type)) {
      const message = `inconsistent types deduced for parameter $${expr.index + 1}`;
      const detail = `${typeName(known)} versus ${typeName(type)}`;
      throw errorAt(this.untyped.get(expr), SqlState.ambiguousParameter, message, { detail });
    }
    this.types[expr.index] = known;
    this.untyped.delete(expr);
    return { ...expr, type: known };
  }

  /** Once the whole statement is bound. */
  finish(): SqlType[] {
    const message = (index: number): string => `could not determine data type of parameter $${index + 1}`;
    for (const [{ index }, location] of this.untyped) {
      if (this.types[index] !== undefined) throw errorAt(location, SqlState.ambiguousParameter, message(index));
    }
    return this.types.map((type, index) => {
      if (type === undefined) throw new SqlError(SqlState.indeterminateDatatype, message(index));
      return type;
    });
  }
}
