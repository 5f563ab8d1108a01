import type { LockStmt } from "libpg-query";
import { notSupported } from "../../errors.ts";
import { listOf } from "../../sql/ast.ts";
import { bindRelation } from "../../sql/index.ts";
import { type Command, checkBlockIsOpen, type StatementContext, utility } from "../command.ts";
import { checkAllowed } from "../declare/access.ts";

/** The weakest of Postgres's lock modes, and the one that SELECT takes there. */
const ACCESS_SHARE = 1;

/** Reading needs no lock here, so asking for a reader's lock only checks the names and the right to read. */
export function lock({ relations, mode }: LockStmt, context: StatementContext): Command {
  return utility("LOCK TABLE", async () => {
    checkBlockIsOpen("LOCK TABLE", context);
    if (mode !== ACCESS_SHARE) throw notSupported("LOCK TABLE in a mode other than ACCESS SHARE");
    for (const name of listOf(relations, "RangeVar")) {
      const relation = await bindRelation({ ...name, location: undefined }, context);
      checkAllowed("SELECT", [[relation, undefined]], context);
    }
  });
}
