import type { ExecuteStmt, Node, PrepareStmt } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { listOf, nodeAs, required } from "../../sql/ast.ts";
import { bindExpression, bindQuery, bindType } from "../../sql/index.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { type Command, type Execution, type StatementContext, utility } from "../command.ts";
import { checkSameResult, type PreparedStatement, preparedStatement } from "../prepared.ts";
import type { RunnableQuery } from "./query.ts";

export function prepare({ name = "", argtypes, query }: PrepareStmt, context: StatementContext): Command {
  return utility("PREPARE", async () => {
    const declared: SqlType[] = [];
    for (const typeName of listOf(argtypes, "TypeName")) declared.push(await bindType(typeName, context));
    const statement = { ...context.statement, node: required(query) };
    const command = await context.command(statement, declared);
    context.statements.add(name, preparedStatement(name, statement, command, declared, context.environment, true));
  });
}

/** Gives what computes the statement's parameters, once for each run. */
async function bindArguments(
  { params = [] }: ExecuteStmt,
  prepared: PreparedStatement,
  context: StatementContext,
): Promise<(execution: Execution) => Value[]> {
  const { name, parameterTypes } = prepared;
  if (parameterTypes.length > 0 && params.length !== parameterTypes.length) {
    throw new SqlError(SqlState.syntaxError, `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${parameterTypes.length} parameters but got ${params.length}.`,
    });
  }
  const plainContext = { ...context, parameterTypes: undefined };
  const bound = await Promise.all(
    parameterTypes.map((type, index) => {
      const storedIn = { name: `$${index + 1}`, type };
      return bindExpression(params[index], { clause: "EXECUTE parameters", storedIn }, plainContext);
    }),
  );
  return ({ environment }) => {
    prepared.executions++;
    return bound.map(({ expr }) => evaluateConstant(expr, environment));
  };
}

export async function execute(statement: ExecuteStmt, context: StatementContext): Promise<Command> {
  const prepared = context.statements.get(required(statement.name));
  if (nodeAs(prepared.statement?.node, "ExecuteStmt")) throw notSupported("EXECUTE of a prepared EXECUTE");
  const parametersFor = await bindArguments(statement, prepared, context);
  const command = await context.command(prepared.statement, prepared.parameterTypes);
  if (!command.borrowsFields) checkSameResult(prepared.fields, command.fields);
  return {
    fields: command.fields,
    borrowsFields: true,
    runsFirst: command.runsFirst,
    run: (execution) => command.run({ ...execution, parameters: parametersFor(execution) }),
  };
}

/** A query, written out or as an EXECUTE. Undefined for any other statement. */
export async function bindSource(
  node: Node | undefined,
  context: StatementContext,
): Promise<RunnableQuery | undefined> {
  const executed = nodeAs(node, "ExecuteStmt");
  if (executed === undefined) {
    const select = nodeAs(node, "SelectStmt");
    return select && !select.intoClause ? bindQuery(select, context) : undefined;
  }
  const prepared = context.statements.get(required(executed.name));
  const { statement, parameterTypes, fields } = prepared;
  const parametersFor = await bindArguments(executed, prepared, context);
  if (statement === undefined || !("SelectStmt" in statement.node)) return undefined;
  const query = await bindSource(statement.node, { ...context, text: statement.source, parameterTypes });
  if (query !== undefined) checkSameResult(fields, query.fields);
  return query && { ...query, parameterTypes: [], parametersFor };
}
