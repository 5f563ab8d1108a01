import type { ExplainStmt, Node } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { type Cost, costOf } from "../../plan/cost.ts";
import { type ExplainedNode, explainedLines } from "../../plan/stages/explain.ts";
import { listOf, required } from "../../sql/ast.ts";
import { TEXT } from "../../types/type.ts";
import { type Command, type StatementContext, textFrames } from "../command.ts";
import { isWrite } from "../write/command.ts";
import { type Explainable, explainableWrite } from "../write/explain.ts";
import { optionSwitch, optionText } from "./options.ts";
import { bindSource } from "./prepare.ts";
import { runQuery } from "./query.ts";

/** Only the first three change anything: the others ask for details that these plans do not have. */
const SWITCHES = ["analyze", "costs", "summary", "verbose", "timing", "buffers", "settings", "wal", "memory"];

interface Report {
  readonly root: ExplainedNode;
  readonly cost: Cost | undefined;
  /** Milliseconds, by label. */
  readonly times: readonly (readonly [string, number])[];
}

function formatOf(name: string): "text" | "json" {
  if (name === "text" || name === "json") return name;
  if (name === "xml" || name === "yaml") throw notSupported(`EXPLAIN format ${name.toUpperCase()}`);
  throw new SqlError(SqlState.invalidParameterValue, `unrecognized value for EXPLAIN option "format": "${name}"`);
}

function optionsOf({ options }: ExplainStmt): { format: "text" | "json"; switches: Map<string, boolean> } {
  const switches = new Map<string, boolean>();
  let format = formatOf("text");
  for (const option of listOf(options, "DefElem")) {
    const name = option.defname ?? "";
    if (name === "generic_plan" || name === "serialize") throw notSupported(`EXPLAIN option ${name.toUpperCase()}`);
    if (name === "format") format = formatOf(optionText(option));
    else if (SWITCHES.includes(name)) switches.set(name, optionSwitch(option));
    else throw new SqlError(SqlState.syntaxError, `unrecognized EXPLAIN option "${name}"`);
  }
  return { format, switches };
}

function spellCost({ startup, total, rows, width }: Cost): string {
  return `  (cost=${startup.toFixed(2)}..${total.toFixed(2)} rows=${BigInt(rows)} width=${width})`;
}

function asText({ root, cost, times }: Report): string[] {
  return [
    ...explainedLines({ ...root, heading: root.heading + (cost ? spellCost(cost) : "") }),
    ...times.map(([label, milliseconds]) => `${label}: ${milliseconds.toFixed(3)} ms`),
  ];
}

function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}

function jsonNode({ heading, details, rows, inputs }: ExplainedNode, cost?: Cost): object {
  return {
    "Node Type": heading.split(" ")[0],
    Description: heading,
    "Startup Cost": cost && rounded(cost.startup, 2),
    "Total Cost": cost && rounded(cost.total, 2),
    "Plan Rows": cost?.rows,
    "Plan Width": cost?.width,
    "Actual Rows": rows,
    Details: details.length > 0 ? details : undefined,
    Plans: inputs.length > 0 ? inputs.map((input) => jsonNode(input)) : undefined,
  };
}

function asJson({ root, cost, times }: Report): string[] {
  const summary = Object.fromEntries(times.map(([label, milliseconds]) => [label, rounded(milliseconds, 3)]));
  return [JSON.stringify([{ Plan: jsonNode(root, cost), ...summary }], null, 2)];
}

async function explainableQuery(node: Node, context: StatementContext): Promise<Explainable> {
  const query = await bindSource(node, context);
  if (query === undefined) throw notSupported("EXPLAIN of this kind of statement");
  return {
    parameterTypes: query.parameterTypes,
    async start(execution, analyzed) {
      const { frames, plan, explain } = await runQuery(query, execution, context, analyzed);
      return {
        async finish() {
          for await (const _ of frames);
        },
        explain: async () => ({ root: await explain(analyzed), plan }),
      };
    },
  };
}

export async function explain(statement: ExplainStmt, context: StatementContext): Promise<Command> {
  const node = required(statement.query);
  const query = await (isWrite(node) ? explainableWrite : explainableQuery)(node, context);
  const { format, switches } = optionsOf(statement);
  const analyze = switches.get("analyze") ?? false;
  return {
    fields: [{ name: "QUERY PLAN", type: format === "json" ? { name: "json" } : TEXT }],
    parameterTypes: query.parameterTypes,
    async run(execution) {
      const began = performance.now();
      const running = await query.start(execution, analyze);
      const planned = performance.now();
      if (analyze) await running.finish();
      const times: [string, number][] = [["Planning Time", planned - began]];
      if (analyze) times.push(["Execution Time", performance.now() - planned]);
      const { root, plan } = await running.explain();
      const report = {
        root,
        cost: (switches.get("costs") ?? true) ? costOf(plan) : undefined,
        times: (switches.get("summary") ?? analyze) ? times : [],
      };
      return { frames: textFrames(format === "json" ? asJson(report) : asText(report)), tag: "EXPLAIN" };
    },
  };
}
