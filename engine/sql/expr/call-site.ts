import type { FuncCall } from "libpg-query";
import type { Expr } from "../../plan/expr.ts";
import type { Scope, Use } from "../scope.ts";

/** A call whose arguments are bound, before it is known what is being called. */
export interface CallSite {
  readonly node: FuncCall;
  readonly name: string;
  /** Followed by the expressions of WITHIN GROUP. */
  readonly args: readonly Expr[];
  readonly filter: Expr | null;
  /** What the arguments and the filter use. */
  readonly uses: readonly Use[];
  readonly scope: Scope;
}
