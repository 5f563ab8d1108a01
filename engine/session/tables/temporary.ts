import { type Declarations, isOwnTable, NO_DECLARATIONS } from "../../catalog/declarations/declarations.ts";
import { withoutRelations } from "../../catalog/declarations/dependencies.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import type { Transactions } from "../transactions.ts";
import { declareIn } from "./own.ts";

/** Carries out each temporary table's ON COMMIT. */
export function beforeCommit(transactions: Transactions): void {
  const tables = transactions.temp.relations.filter(isOwnTable);
  for (const { table } of tables) if (table.onCommit === "delete") transactions.tempTables.truncate(table.id);
  const dropped = tables.filter(({ table }) => table.onCommit === "drop");
  if (dropped.length > 0)
    declareIn(TEMP_SCHEMA, { transactions }, (temp: Declarations) => withoutRelations(temp, dropped));
}

export function discardTemporary(transactions: Transactions): void {
  declareIn(TEMP_SCHEMA, { transactions }, () => NO_DECLARATIONS);
}
