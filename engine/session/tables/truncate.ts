import type { TruncateStmt } from "libpg-query";
import { ownedSequences, sameName } from "../../catalog/declarations/declarations.ts";
import type { RelationName } from "../../catalog/description.ts";
import { kindOf } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { listOf } from "../../sql/ast.ts";
import { type Command, checkWritable, notice, type StatementContext, utility } from "../command.ts";
import { notA } from "../commands/targets.ts";
import { checkOwner } from "../declare/access.ts";
import { findTarget } from "../declare/notes.ts";
import { changeableTable, checkChangeable } from "../write/target.ts";
import { currentTable, declarationsOf, type Own, ownTable } from "./own.ts";
import { changeSequence } from "./sequences.ts";

function referringTables(table: RelationName, context: StatementContext): Own[] {
  return declarationsOf(table.schema, context)
    .relations.filter(({ constraints }) =>
      constraints?.some((key) => key.kind === "foreign" && sameName(key.references, table)),
    )
    .flatMap((relation) => ownTable(relation, context) ?? []);
}

/** Adds the tables that refer to those in the list, if it may. */
function addReferrers(tables: Own[], cascade: boolean, context: StatementContext): void {
  for (const { layout } of tables) {
    for (const referrer of referringTables(layout, context)) {
      const { id, name } = referrer.layout;
      if (tables.some((listed) => listed.layout.id === id)) continue;
      if (!cascade) {
        throw new SqlError(
          SqlState.featureNotSupported,
          "cannot truncate a table referenced in a foreign key constraint",
          {
            detail: `Table "${name}" references "${layout.name}".`,
            hint: `Truncate table "${name}" at the same time, or use TRUNCATE ... CASCADE.`,
          },
        );
      }
      notice(`truncate cascades to table "${name}"`, context);
      tables.push(referrer);
    }
  }
}

export function truncate({ relations, restart_seqs, behavior }: TruncateStmt, context: StatementContext): Command {
  return utility("TRUNCATE TABLE", async () => {
    checkWritable("TRUNCATE TABLE", context);
    const tables: Own[] = [];
    for (const name of listOf(relations, "RangeVar")) {
      const relation = await findTarget(name, context);
      if (kindOf(relation) !== "table") throw notA("table", relation);
      tables.push(changeableTable(relation, "TRUNCATE", context));
    }
    addReferrers(tables, behavior === "DROP_CASCADE", context);
    for (const { layout, access } of tables) {
      const table = currentTable(layout, context);
      checkChangeable(table, "TRUNCATE TABLE", ["TRUNCATE"], context);
      access.truncate(layout.id);
      for (const sequence of restart_seqs ? ownedSequences(declarationsOf(layout.schema, context), layout) : []) {
        checkOwner("TRUNCATE TABLE", { ...table, name: sequence.name, isSequence: true }, context);
        changeSequence(sequence, new Map([["restart", {}]]), {}, context);
      }
    }
  });
}
