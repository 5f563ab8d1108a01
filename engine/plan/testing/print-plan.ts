// Logical plans as indented text, for tests to compare.
import type { Environment } from "../../environment.ts";
import { conjuncts } from "../build.ts";
import { isPassThrough } from "../construct.ts";
import type { AggregateCall, ColumnId, Expr, SortKey } from "../expr.ts";
import { columnsOf, type LogicalPlan, type Output } from "../logical.ts";
import { functionName, printExpr, printFilterGroups } from "../print-expr.ts";
import { inputsOf, transformUp } from "../walk.ts";

function labelled(label: string, text: string): string {
  return text === "" ? "" : ` ${label}${text}`;
}

class PlanPrinter {
  private readonly names = new Map<ColumnId, string>();
  private readonly environment: Environment;

  /** Of columns that share a name, all but the first get a number. */
  constructor(root: LogicalPlan, environment: Environment) {
    this.environment = environment;
    const counts = new Map<string, number>();
    transformUp(root, (node) => {
      for (const { id, name } of columnsOf(node)) {
        if (this.names.has(id)) continue;
        const count = (counts.get(name) ?? 0) + 1;
        counts.set(name, count);
        this.names.set(id, count === 1 ? name : `${name}#${count}`);
      }
      return node;
    });
  }

  lines(plan: LogicalPlan, note: (node: LogicalPlan) => string): string[] {
    const below = inputsOf(plan).flatMap((input) => this.lines(input, note));
    return [this.describe(plan) + note(plan), ...below.map((line) => `  ${line}`)];
  }

  private readonly name = (id: ColumnId): string => this.names.get(id) ?? `?${id}`;
  private readonly expr = (expr: Expr): string => printExpr(expr, this.name, this.environment);

  private list(exprs: readonly Expr[]): string {
    return exprs.map(this.expr).join(", ");
  }

  private outputs(outputs: readonly Output[]): string {
    const print = ({ column, expr }: Output): string =>
      isPassThrough({ column, expr }) ? this.name(column.id) : `${this.name(column.id)} := ${this.expr(expr)}`;
    return outputs.map(print).join(", ");
  }

  private keys(keys: readonly SortKey[]): string {
    return keys.map(({ expr, descending }) => this.expr(expr) + (descending ? " DESC" : "")).join(", ");
  }

  private calls(
    calls: readonly {
      column: Output["column"];
      call: Pick<AggregateCall, "function" | "args"> & Partial<AggregateCall>;
    }[],
  ): string {
    const printed = calls.map(({ column, call }) => {
      const filter = call.filter ? ` FILTER ${this.expr(call.filter)}` : "";
      return `${this.name(column.id)} := ${functionName(call.function)}(${call.distinct ? "DISTINCT " : ""}${this.list(call.args)})${filter}`;
    });
    return printed.join(", ");
  }

  private describe(plan: LogicalPlan): string {
    const columns = `(${columnsOf(plan)
      .map(({ id }) => this.name(id))
      .join(", ")})`;
    switch (plan.kind) {
      case "scan": {
        const filter = plan.filter ? printFilterGroups(plan.filter, plan.table.columns, this.environment) : "";
        return `scan ${plan.table.name} ${columns}${labelled("", filter)}${labelled("limit ", `${plan.limit ?? ""}`)}`;
      }
      case "values":
        return `values ${columns}: ${plan.rows.length} rows`;
      case "filter":
        return `filter ${this.expr(plan.predicate)}`;
      case "project":
        return `project${labelled("", this.outputs(plan.outputs))}`;
      case "expand":
        return `expand ${this.calls(plan.calls)}`;
      case "aggregate":
        return `aggregate${labelled("", this.calls(plan.aggregates))}${labelled("by ", this.outputs(plan.keys))}`;
      case "window":
        return `window ${this.calls(plan.calls)}${labelled("per ", this.list(plan.partition))}${labelled("by ", this.keys(plan.order))}`;
      case "join": {
        const condition = conjuncts(plan.condition).length === 0 ? "" : this.expr(plan.condition);
        return `${plan.type} join${labelled("on ", condition)}${labelled("testing ", plan.mark ? this.expr(plan.mark.test) : "")}`;
      }
      case "sort":
        return `sort ${this.keys(plan.keys)}`;
      case "limit":
        return `limit ${this.expr(plan.count)} offset ${this.expr(plan.offset)}`;
      case "topN":
        return `top ${plan.count} offset ${plan.offset} by ${this.keys(plan.keys)}`;
      case "with":
        return `with ${plan.name}`;
      default:
        return `${plan.kind} ${columns}`;
    }
  }
}

/** `note` adds to each node's line. */
export function printPlan(plan: LogicalPlan, environment: Environment, note = (_: LogicalPlan): string => ""): string {
  return new PlanPrinter(plan, environment).lines(plan, note).join("\n");
}
