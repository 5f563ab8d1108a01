// A chain of steps becomes SQL, so it is bound and optimized as any query is. Values travel as parameters.
import { SqlError, SqlState } from "../../engine/errors.ts";
import { quoteIdentifier } from "../../engine/types/string/identifier.ts";
import type * as Api from "./api.d.ts";

type Runner = Pick<Api.Database, "query" | "stream">;

/** Takes a value, and gives the parameter that stands for it. */
type Bind = (value: unknown) => string;

const COMPARISONS = { eq: "=", neq: "<>", gt: ">", gte: ">=", lt: "<", lte: "<=", like: "LIKE", not_like: "NOT LIKE" };
const AGGREGATES = ["count", "count_distinct", "sum", "avg", "min", "max", "median", "stddev"];

function unknown(what: string, value: unknown): SqlError {
  return new SqlError(SqlState.invalidParameterValue, `unrecognized ${what} "${value}"`);
}

function conditionSql(condition: Api.Condition, bind: Bind): string {
  const column = quoteIdentifier(condition[0]);
  const not = condition[1].includes("not") ? "NOT " : "";
  switch (condition[1]) {
    case "is_null":
    case "is_not_null":
      return `${column} IS ${not}NULL`;
    case "in":
    case "not_in":
      return condition[2].length === 0 ? `${not}false` : `${column} ${not}IN (${condition[2].map(bind)})`;
    case "between":
    case "not_between":
      return `${column} ${not}BETWEEN ${bind(condition[2][0])} AND ${bind(condition[2][1])}`;
    default:
      if (!Object.hasOwn(COMPARISONS, condition[1])) throw unknown("operator", condition[1]);
      return `${column} ${COMPARISONS[condition[1]]} ${bind(condition[2])}`;
  }
}

function aggregateSql([name, [fn, column]]: [string, Api.Aggregate]): string {
  if (!AGGREGATES.includes(fn)) throw unknown("aggregate", fn);
  const operand = column === undefined ? "*" : quoteIdentifier(column);
  return `${fn === "count_distinct" ? `count(DISTINCT ${operand})` : `${fn}(${operand})`} AS ${quoteIdentifier(name)}`;
}

export class Chain implements Api.Query {
  private readonly runner: Runner;
  /** What follows FROM. */
  private readonly source: string;
  private readonly values: readonly unknown[];
  /** The keys of the sorts that came last. */
  private readonly order: readonly string[];

  constructor(runner: Runner, source: string, values: readonly unknown[] = [], order: readonly string[] = []) {
    this.runner = runner;
    this.source = source;
    this.values = values;
    this.order = order;
  }

  filter(...condition: Api.Condition): Chain {
    return this.filterAny([[condition]]);
  }

  filterAny(groups: readonly (readonly Api.Condition[])[]): Chain {
    const values = [...this.values];
    // A fraction keeps its own type, so that it can be compared with a column of integers.
    const bind: Bind = (value) =>
      `$${values.push(value)}${typeof value === "number" && !Number.isInteger(value) ? "::numeric" : ""}`;
    const tests = groups.map((group) => group.map((each) => conditionSql(each, bind)).join(" AND ") || "true");
    const source = `(SELECT * FROM ${this.source} WHERE ${tests.join(" OR ") || "false"}) t`;
    return new Chain(this.runner, source, values, this.order);
  }

  select(...columns: string[]): Chain {
    return this.over(this.text(columns.map(quoteIdentifier).join(", ")));
  }

  aggregate(aggregates: Readonly<Record<string, Api.Aggregate>>, groupBy: readonly string[] = []): Chain {
    const keys = groupBy.map(quoteIdentifier);
    const outputs = [...keys, ...Object.entries(aggregates).map(aggregateSql)];
    return this.over(`SELECT ${outputs.join(", ")} FROM ${this.source} GROUP BY ${keys.join(", ") || "()"}`);
  }

  sort(column: string, direction: "asc" | "desc" = "asc"): Chain {
    if (direction !== "asc" && direction !== "desc") throw unknown("direction", direction);
    return new Chain(this.runner, this.source, this.values, [...this.order, `${quoteIdentifier(column)} ${direction}`]);
  }

  limit(count: number, offset = 0): Chain {
    const values = [...this.values, count, offset];
    return this.over(`${this.text()} LIMIT $${values.length - 1} OFFSET $${values.length}`, values);
  }

  toSql(): ReturnType<Api.Query["toSql"]> {
    return { text: this.text(), values: this.values };
  }

  collect<Shape>(): Promise<Shape[]> {
    return this.runner.query(this.text(), this.values);
  }

  stream(): AsyncIterable<Api.Batch> {
    return this.runner.stream(this.text(), this.values);
  }

  private text(columns = "*"): string {
    return `SELECT ${columns} FROM ${this.source}${this.order.length > 0 ? ` ORDER BY ${this.order.join(", ")}` : ""}`;
  }

  private over(sql: string, values = this.values): Chain {
    return new Chain(this.runner, `(${sql}) t`, values);
  }
}
