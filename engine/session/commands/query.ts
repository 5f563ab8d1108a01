import type { DefElem, ExplainStmt, SelectStmt } from "libpg-query";
import { settleSystemScans } from "../../catalog/system/narrow.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { type Query, startQuery } from "../../exec/query.ts";
import { optimize } from "../../plan/optimize.ts";
import { listOf, nodeAs } from "../../sql/ast.ts";
import { type BoundQuery, bindQuery } from "../../sql/index.ts";
import { type Command, type Execution, type StatementContext, textFields, textFrames } from "../command.ts";
import { runnerFor } from "../placement.ts";

export async function runQuery(
  { plan, columns }: BoundQuery,
  { parameters, environment, signal }: Execution,
  context: StatementContext,
  analyzed = false,
): Promise<Query> {
  context.transactions.current.queried = true;
  const optimized = await settleSystemScans(optimize(plan, { parameters, environment, columns }), signal);
  return startQuery(optimized, { environment, runner: runnerFor(optimized, environment, context), signal, analyzed });
}

export async function select(statement: SelectStmt, context: StatementContext): Promise<Command> {
  const query = await bindQuery(statement, context);
  return {
    fields: query.fields,
    parameterTypes: query.parameterTypes,
    async run(execution) {
      const { frames } = await runQuery(query, execution, context);
      return { frames, tag: (rows) => `SELECT ${rows}` };
    },
  };
}

/** The others ask for more or less of what Postgres prints, and a plan here has one form. */
const EXPLAIN_SWITCHES = ["analyze", "summary", "verbose", "costs", "timing", "buffers", "settings", "wal", "memory"];

function optionText({ arg }: DefElem): string {
  const integer = nodeAs(arg, "Integer");
  return integer ? String(integer.ival ?? 0) : (nodeAs(arg, "String")?.sval?.toLowerCase() ?? "true");
}

function explainSwitches({ options }: ExplainStmt): Map<string, boolean> {
  const switches = new Map<string, boolean>();
  for (const option of listOf(options, "DefElem")) {
    const [name, text] = [option.defname ?? "", optionText(option)];
    if (name === "format" && text === "text") continue;
    if (name === "format") throw notSupported(`EXPLAIN format ${text.toUpperCase()}`);
    if (name === "generic_plan" || name === "serialize") throw notSupported(`EXPLAIN option ${name.toUpperCase()}`);
    if (!EXPLAIN_SWITCHES.includes(name)) {
      throw new SqlError(SqlState.syntaxError, `unrecognized EXPLAIN option "${name}"`);
    }
    if (!/^(true|false|on|off|1|0)$/.test(text)) {
      throw new SqlError(SqlState.syntaxError, `${name} requires a Boolean value`);
    }
    switches.set(name, ["true", "on", "1"].includes(text));
  }
  return switches;
}

export async function explain(statement: ExplainStmt, context: StatementContext): Promise<Command> {
  const explained = nodeAs(statement.query, "SelectStmt");
  if (explained === undefined || explained.intoClause) throw notSupported("EXPLAIN of anything but a query");
  const query = await bindQuery(explained, context);
  const switches = explainSwitches(statement);
  const analyze = switches.get("analyze") ?? false;
  return {
    fields: textFields("QUERY PLAN"),
    parameterTypes: query.parameterTypes,
    async run(execution) {
      const began = performance.now();
      const running = await runQuery(query, execution, context, analyze);
      const planned = performance.now();
      if (analyze) for await (const _ of running.frames);
      const summary = [`Planning Time: ${(planned - began).toFixed(3)} ms`];
      if (analyze) summary.push(`Execution Time: ${(performance.now() - planned).toFixed(3)} ms`);
      const lines = [...running.explain(analyze), ...((switches.get("summary") ?? analyze) ? summary : [])];
      return { frames: textFrames(lines), tag: "EXPLAIN" };
    },
  };
}
