// INSERT, UPDATE, DELETE and MERGE, and queries that have them in their WITH.

import type { Node, SelectStmt } from "libpg-query";
import type { Declarations } from "../../catalog/declarations/declarations.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import type { Relation } from "../../catalog/relation.ts";
import { listOf, nodeAs, required } from "../../sql/ast.ts";
import { type BindContext, type BoundWrites, bindWrites } from "../../sql/index.ts";
import type { Step } from "../../sql/write/steps.ts";
import type { TableLayout } from "../../storage/tables/layout.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { sameTypes } from "../commands/kept-plans.ts";
import { sendNotices, streamed } from "../commands/query.ts";
import { Watch } from "../commands/watch.ts";
import { checkAllowed } from "../declare/access.ts";
import { checkSameResult } from "../prepared.ts";
import { ownTable } from "../tables/own.ts";
import { untilCommitted } from "./retry.ts";
import { StatementRun, type StepResult } from "./steps.ts";
import { checkChangeable } from "./target.ts";

/** A bound statement, and all that it depends on besides the tables' rows. */
interface Binding {
  readonly bound: BoundWrites;
  readonly declarations: Declarations;
  readonly temp: Declarations;
  readonly layouts: readonly (TableLayout | undefined)[];
  readonly settings: object;
  readonly declaredTypes: BindContext["parameterTypes"];
}

/** By the statement's syntax tree. A binding is held weakly, since it holds versions of its tables. */
const kept = new WeakMap<Node, WeakRef<Binding>>();

export function hasWritingCte({ withClause }: SelectStmt): boolean {
  return listOf(withClause?.ctes, "CommonTableExpr").some(({ ctequery }) => !nodeAs(ctequery, "SelectStmt"));
}

export function isWrite(node: Node): boolean {
  if ("SelectStmt" in node) return hasWritingCte(node.SelectStmt) && node.SelectStmt.intoClause === undefined;
  return "InsertStmt" in node || "UpdateStmt" in node || "DeleteStmt" in node || "MergeStmt" in node;
}

function stillHolds({ bound, declarations, temp, layouts }: Binding, context: StatementContext): boolean {
  const { transactions } = context;
  if (declarations !== transactions.declarations || temp !== transactions.temp) return false;
  return bound.relations.every((relation, at) => ownTable(relation, context)?.layout === layouts[at]);
}

async function bind(node: Node, context: StatementContext): Promise<Binding> {
  const { environment, parameterTypes: declaredTypes, transactions } = context;
  const { declarations, temp } = transactions;
  // A literal such as 'now' reads the clock as it is bound.
  const watch = new Watch();
  const steady = Object.keys(environment).filter((key) => !key.endsWith("Start")) as (keyof typeof environment)[];
  const bound = await bindWrites(node, { ...context, environment: watch.over(environment, steady) });
  const layouts = bound.relations.map((relation) => ownTable(relation, context)?.layout);
  const binding = { bound, declarations, temp, layouts, settings: environment.settings, declaredTypes };
  const isDeclared = ({ kind }: Relation, at: number): boolean => kind === "view" || layouts[at] !== undefined;
  const lasts = !watch.strayed && environment.catalog?.listing === undefined && bound.relations.every(isDeclared);
  if (lasts && !bound.callsTables) kept.set(node, new WeakRef(binding));
  return binding;
}

function reusable(node: Node, context: StatementContext): Binding | undefined {
  const known = kept.get(node)?.deref();
  if (known?.settings !== context.environment.settings || !stillHolds(known, context)) return undefined;
  const fits = [known.bound.parameterTypes, known.declaredTypes].some((types) =>
    sameTypes(context.parameterTypes, types),
  );
  return fits ? known : undefined;
}

export function checkPermitted({ steps, relations, reads }: BoundWrites, context: StatementContext): void {
  for (const step of steps) {
    if (step.command === "SELECT") continue;
    const { schema, name } = step.target;
    const table = required(relations.find((relation) => relation.name === name && relation.schema === schema));
    checkChangeable(table, step.command, step.privileges, context);
  }
  checkAllowed("SELECT", reads, context);
}

function fieldsOf(main: Step): Command["fields"] {
  if (main.command !== "SELECT" && main.returning === undefined) return undefined;
  return main.columns.map(({ name, type, origin }) => ({ name, type, origin }));
}

export async function write(node: Node, context: StatementContext): Promise<Command> {
  let binding = reusable(node, context) ?? (await bind(node, context));
  const { main, parameterTypes } = binding.bound;
  const fields = fieldsOf(main);
  const perform = async (execution: Execution): Promise<StepResult> => {
    // Other statements can run between a portal's Bind and its Execute.
    if (!stillHolds(binding, context)) {
      binding = await bind(node, { ...context, parameterTypes });
      checkSameResult(fields, fieldsOf(binding.bound.main));
    }
    checkPermitted(binding.bound, context);
    sendNotices(binding.bound.relations, context);
    return new StatementRun(binding.bound, execution, context).performAll(binding.bound);
  };
  return {
    fields,
    parameterTypes,
    runsFirst: fields !== undefined,
    admit: () => checkPermitted(binding.bound, context),
    async run(execution) {
      const { transactions } = context;
      const { target } = required(binding.bound.steps.find((step) => step.command !== "SELECT"));
      const { rows, frames } = await (transactions.isAlone && target.schema !== TEMP_SCHEMA
        ? untilCommitted(target.id, () => perform(execution), transactions, execution.signal)
        : perform(execution));
      const tag = main.command === "INSERT" ? `INSERT 0 ${rows}` : `${main.command} ${rows}`;
      return { tag, frames: fields && streamed(frames) };
    },
  };
}
