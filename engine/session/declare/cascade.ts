// What is said when other objects depend on those being dropped.
import { type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { notice, type StatementContext } from "../command.ts";

/** Both as messages name them. */
export type Dependency = readonly [dependent: string, on: string];

/** Such as `view sales.totals`. The schema is left out if it is on the search path. */
export function mention(kind: string, { schema, name }: RelationName, { environment }: StatementContext): string {
  const isVisible = schema === TEMP_SCHEMA || environment.searchPath.includes(schema);
  return `${kind} ${(isVisible ? [name] : [schema, name]).map(quoteIdentifier).join(".")}`;
}

/** Raises 2BP01 if there are any dependencies. */
export function restrict(dropped: readonly string[], dependencies: readonly Dependency[]): void {
  if (dependencies.length === 0) return;
  const [what, pronoun] = dropped.length === 1 ? [dropped[0], "it"] : ["desired object(s)", "them"];
  throw new SqlError(
    SqlState.dependentObjectsStillExist,
    `cannot drop ${what} because other objects depend on ${pronoun}`,
    {
      detail: dependencies.map(([dependent, on]) => `${dependent} depends on ${on}`).join("\n"),
      hint: "Use DROP ... CASCADE to drop the dependent objects too.",
    },
  );
}

export function reportCascade(dependencies: readonly Dependency[], context: StatementContext): void {
  const lines = dependencies.map(([dependent]) => `drop cascades to ${dependent}`);
  if (lines.length === 1) notice(lines[0], context);
  if (lines.length <= 1) return;
  const message = `drop cascades to ${lines.length} other objects`;
  context.notify("NOTICE", { code: SqlState.successfulCompletion, message, detail: lines.join("\n") });
}
