import type { CommonTableExpr, SelectStmt, WithClause } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { hasVolatile } from "../../plan/walk.ts";
import { listOf, nodeAs, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Query } from "../namespace.ts";
import { freeRelations } from "../relations.ts";
import { Scope } from "../scope.ts";
import { newSlot, type Step, scanOf } from "../write/steps.ts";
import { bindRecursive } from "./recursive.ts";
import { namedColumns, sharedScan } from "./shared.ts";

interface Definition {
  readonly name: string;
  readonly cte: CommonTableExpr;
  /** Absent if it writes. */
  readonly select: SelectStmt | undefined;
  /** The names without a schema that it reads. */
  readonly reads: readonly string[];
}

function definitionsOf({ ctes, recursive }: WithClause): Definition[] {
  return listOf(ctes, "CommonTableExpr").map((cte, i, all) => {
    const { ctename: name = "", location } = cte;
    if (all.findIndex((other) => other.ctename === name) < i) {
      throw errorAt(location, SqlState.duplicateAlias, `WITH query name "${name}" specified more than once`);
    }
    const select = nodeAs(cte.ctequery, "SelectStmt");
    const reads = recursive ? freeRelations(cte).filter(({ schemaname }) => schemaname === undefined) : [];
    return { name, cte, select, reads: reads.map(({ relname = "" }) => relname) };
  });
}

/** Under RECURSIVE a query may read one that is written after it. */
function inDependencyOrder(definitions: readonly Definition[]): Definition[] {
  const ordered: Definition[] = [];
  for (let waiting = definitions; waiting.length > 0; waiting = waiting.filter((each) => each !== ordered.at(-1))) {
    const next = waiting.find((each) => !waiting.some((other) => other !== each && each.reads.includes(other.name)));
    if (next === undefined) {
      const message = "mutual recursion between WITH items is not implemented";
      throw errorAt(waiting[0].cte.location, SqlState.featureNotSupported, message);
    }
    ordered.push(next);
  }
  return ordered;
}

function bindPlain({ cte, select }: Definition, scope: Scope): Query {
  const { plan, columns } = scope.bindQuery(select);
  if (cte.search_clause || cte.cycle_clause)
    throw errorAt(cte.location, SqlState.syntaxError, "WITH query is not recursive");
  return { plan, columns: namedColumns(columns, cte) };
}

/** Later plans read its result from a slot. */
function defineStep(step: Step, { name, cte }: Definition, steps: Map<Step, boolean>, scope: Scope): void {
  const named = namedColumns(step.columns, cte);
  steps.set(step, false);
  scope.ctes.set(name, (_, location) => {
    if (step.command !== "SELECT" && step.returning === undefined) {
      throw errorAt(location, SqlState.featureNotSupported, `WITH query "${name}" does not have a RETURNING clause`);
    }
    steps.set(step, true);
    const columns = named.map((column) => scope.statement.columns.create(column.name, column.type));
    return { plan: scanOf(step.output, columns), columns };
  });
}

function defineWrite(definition: Definition, scope: Scope): void {
  const { name, cte, reads } = definition;
  const { steps, statement } = scope;
  if (steps === undefined) {
    const message = "WITH clause containing a data-modifying statement must be at the top level";
    throw errorAt(cte.location, SqlState.featureNotSupported, message);
  }
  if (reads.includes(name)) {
    const message = `recursive query "${name}" must not contain data-modifying statements`;
    throw errorAt(cte.location, SqlState.invalidRecursion, message);
  }
  defineStep(statement.binders.write(required(cte.ctequery), new Scope(statement, scope)), definition, steps, scope);
}

function defineQuery(definition: Definition, select: SelectStmt, scope: Scope): void {
  const { name, cte, reads } = definition;
  const { plan, columns } = reads.includes(name)
    ? bindRecursive(cte, select, scope, bindWith)
    : bindPlain(definition, scope);
  // Each plan of a statement that writes would compute it for itself, and they must all see the same rows.
  if (scope.steps && hasVolatile(plan)) {
    const output = newSlot(name, columns);
    defineStep({ command: "SELECT", plan: withShared(plan, scope), columns, output }, definition, scope.steps, scope);
    return;
  }
  const id = scope.statement.newSharedId();
  scope.ctes.set(name, () => sharedScan(id, columns, scope));
  const choice = cte.ctematerialized;
  const materialized =
    choice === "CTEMaterializeAlways" ? "always" : choice === "CTEMaterializeNever" ? "never" : "default";
  scope.shared.push({ kind: "with", id, name, materialized, definition: plan });
}

/** Puts the queries of a WITH clause in scope. Each will be a plan node around the next, and so counts as nesting. */
export function defineWith(clause: WithClause | undefined, scope: Scope): void {
  if (clause === undefined) return;
  scope.statement.descend(clause.ctes?.length);
  const definitions = inDependencyOrder(definitionsOf(clause));
  for (const [at, definition] of definitions.entries()) {
    scope.laterCtes = definitions.slice(at).map(({ name }) => name);
    if (definition.select) defineQuery(definition, definition.select, scope);
    else defineWrite(definition, scope);
  }
  scope.laterCtes = [];
}

function within(nodes: Scope["shared"], plan: LogicalPlan): LogicalPlan {
  return nodes.reduceRight<LogicalPlan>((input, node) => ({ ...node, input }), plan);
}

/** For a plan that runs by itself: with all the WITH queries that are in scope. */
export function withShared(plan: LogicalPlan, scope: Scope): LogicalPlan {
  return scope.levels().reduce((inner, { shared }) => within(shared, inner), plan);
}

/** Binds a query's body with the queries of its WITH clause in scope. */
export function bindWith(clause: WithClause | undefined, scope: Scope, bindBody: () => Query): Query {
  if (clause === undefined) return bindBody();
  const first = scope.shared.length;
  defineWith(clause, scope);
  const { plan, columns } = bindBody();
  scope.statement.ascend(clause.ctes?.length);
  return { plan: within(scope.shared.splice(first), plan), columns };
}
