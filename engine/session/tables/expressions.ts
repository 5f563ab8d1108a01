// Between the expressions of a table's definition and their stored text.
import type { Node } from "libpg-query";
import { parseExpression, syntaxOf, withColumnsNamed, writtenText } from "../../catalog/declarations/expression.ts";
import { environmentOf, madeIn } from "../../catalog/declarations/view.ts";
import type { Expression, RelationName } from "../../catalog/description.ts";
import { shownColumns, type Table } from "../../catalog/relation.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { nextValueOf, sequenceNamed } from "../../functions/general/sequences.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { Expr } from "../../plan/expr.ts";
import { mapArgs, referencedColumns, someExpr } from "../../plan/walk.ts";
import { deparse } from "../../sql/deparse.ts";
import { relocated } from "../../sql/error.ts";
import { type BindContext, type BoundExpression, bindExpression, type ExpressionOptions } from "../../sql/index.ts";

const MUTABLE: Partial<Record<ExpressionOptions["clause"], string>> = {
  "column generation expressions": "generation expression is not immutable",
  "index expressions": "functions in index expression must be marked IMMUTABLE",
  "index predicates": "functions in index predicate must be marked IMMUTABLE",
};

/** What an expression over the table's rows can name. */
export function namedColumnsOf(table: Table): ExpressionOptions["table"] {
  return { schema: table.schema, name: table.name, columns: shownColumns(table) };
}

function isMutable(expr: Expr): boolean {
  return expr.kind === "call" && (functionByKey(expr.function, "scalar").volatility ?? "immutable") !== "immutable";
}

/** Under which names are qualified and values are spelled in full, so that the text means the same to everyone. */
function neutral(environment: Environment): Environment {
  const settings = { ...environment.settings, datestyle: "ISO, MDY", intervalstyle: "postgres" };
  return { ...environment, searchPath: [], extraFloatDigits: 1, settings };
}

function drawnSequence(expr: Expr, environment: Environment): RelationName | undefined {
  const [operand] = expr.args;
  const isNext = expr.kind === "call" && expr.function === "nextval(regclass)" && operand.kind === "constant";
  return isNext && operand.value !== null ? sequenceNamed(operand.value as number, environment) : undefined;
}

function sequencesIn(expr: Expr, environment: Environment): RelationName[] {
  const own = drawnSequence(expr, environment);
  return own ? [own] : expr.args.flatMap((arg) => sequencesIn(arg, environment));
}

/** As Postgres would show it, if that reads back as the same. Some expressions are bound to what SQL cannot spell. */
async function shownText(
  bound: BoundExpression,
  options: ExpressionOptions,
  context: BindContext,
  pretty: boolean,
): Promise<string | undefined> {
  const environment = neutral(context.environment);
  const text = deparse(bound, environment, pretty);
  const node = parseExpression(text);
  const again = node && (await bindExpression(node, options, { ...context, text, environment }).catch(() => undefined));
  return again && deparse(again, environment, pretty) === text ? text : undefined;
}

export async function storeExpression(
  node: Node,
  options: ExpressionOptions,
  { text, catalog, environment }: BindContext,
): Promise<Expression> {
  const context = { text, catalog, environment };
  const bound = await bindExpression(node, options, context);
  const refusal = MUTABLE[options.clause];
  if (refusal && someExpr(bound.expr, isMutable)) throw new SqlError(SqlState.invalidObjectDefinition, refusal);
  const columns = Array.from(referencedColumns(bound.expr), (position) => bound.inputs[position].name);
  const uses = { columns, sequences: sequencesIn(bound.expr, environment) };
  const sql = await shownText(bound, options, context, false);
  if (sql !== undefined) return { sql, pretty: await shownText(bound, options, context, true), ...uses };
  const written = withColumnsNamed(writtenText(node, text), (name) => name);
  return { sql: options.storedIn ? written : `(${written})`, pretty: written, ...uses, madeIn: madeIn(environment) };
}

export async function bindStored(stored: Expression, options: ExpressionOptions, context: BindContext): Promise<Expr> {
  const environment = stored.madeIn ? environmentOf(stored.madeIn, context.environment) : neutral(context.environment);
  const byName = (expr: Expr): Expr => {
    const sequence = drawnSequence(expr, environment);
    return sequence ? nextValueOf(sequence) : mapArgs(expr, byName);
  };
  try {
    const { catalog } = context;
    return byName((await bindExpression(syntaxOf(stored), options, { text: stored.sql, catalog, environment })).expr);
  } catch (error) {
    throw relocated(error, undefined);
  }
}
