import type { VacuumStmt } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { listOf, namesOf } from "../../sql/ast.ts";
import { bindRelation } from "../../sql/index.ts";
import { type Command, type StatementContext, utility } from "../command.ts";

/** Statistics come with each version of a table and are never stale, so only the names are left to check. */
export function analyze({ is_vacuumcmd, rels }: VacuumStmt, context: StatementContext): Command {
  if (is_vacuumcmd) throw notSupported("VACUUM");
  return utility("ANALYZE", async () => {
    for (const { relation, va_cols } of listOf(rels, "VacuumRelation")) {
      const { name, columns } = await bindRelation({ ...relation, location: undefined }, context);
      const missing = namesOf(va_cols).find((wanted) => !columns.some((column) => column.name === wanted));
      if (missing === undefined) continue;
      throw new SqlError(SqlState.undefinedColumn, `column "${missing}" of relation "${name}" does not exist`);
    }
  });
}
