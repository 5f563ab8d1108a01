import type { LockStmt } from "libpg-query";
import { listOf } from "../../sql/ast.ts";
import { bindRelation } from "../../sql/index.ts";
import { type Command, checkBlockIsOpen, type StatementContext, utility } from "../command.ts";
import { checkAllowed } from "../declare/access.ts";
import { ownTable, pinRows } from "../tables/own.ts";
import { checkChangeable } from "../write/target.ts";

/** The weakest of Postgres's lock modes, and the one that SELECT takes there. */
const ACCESS_SHARE = 1;
/** The weakest that shuts writers out. */
const SHARE = 5;

/** Nothing waits here, so this checks the names and the rights. A lock that shuts writers out makes them conflict instead. */
export function lock({ relations, mode = ACCESS_SHARE }: LockStmt, context: StatementContext): Command {
  return utility("LOCK TABLE", async () => {
    checkBlockIsOpen("LOCK TABLE", context);
    for (const name of listOf(relations, "RangeVar")) {
      const relation = await bindRelation({ ...name, location: undefined }, context);
      checkAllowed(mode === ACCESS_SHARE ? "SELECT" : "UPDATE", [[relation, undefined]], context);
      if (mode < SHARE || ownTable(relation, context) === undefined) continue;
      checkChangeable(relation, "LOCK TABLE", [], context);
      pinRows(relation, context);
    }
  });
}
