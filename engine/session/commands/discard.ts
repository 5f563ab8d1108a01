import type { DeallocateStmt, DiscardStmt } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { required } from "../../sql/ast.ts";
import { type Command, type StatementContext, utility } from "../command.ts";
import { discardTemporary } from "../tables/temporary.ts";

function deallocateAll({ statements }: StatementContext): void {
  statements.removeAll((_, name) => name !== "");
}

export function deallocate({ name }: DeallocateStmt, context: StatementContext): Command {
  if (name === undefined) return utility("DEALLOCATE ALL", () => deallocateAll(context));
  return utility("DEALLOCATE", () => context.statements.remove(context.statements.get(name).name));
}

function forgetDrawn({ drawn }: StatementContext): void {
  drawn.values.clear();
}

async function discardAll(context: StatementContext): Promise<void> {
  const { transactions, portals } = context;
  if (transactions.current.block !== "none") {
    throw new SqlError(SqlState.activeSqlTransaction, "DISCARD ALL cannot run inside a transaction block");
  }
  deallocateAll(context);
  portals.removeAll();
  transactions.settings = transactions.settings
    .resetAll()
    .with("session_authorization", undefined, false)
    .with("role", undefined, false);
  discardTemporary(transactions);
  transactions.locks.release("session");
  forgetDrawn(context);
  await transactions.commit();
}

/** A kept plan is never out of date, so there is no need to discard any. */
export function discard({ target }: DiscardStmt, context: StatementContext): Command {
  return utility(required(target).replace("_", " "), async () => {
    if (target === "DISCARD_ALL") await discardAll(context);
    if (target === "DISCARD_TEMP") discardTemporary(context.transactions);
    if (target === "DISCARD_SEQUENCES") forgetDrawn(context);
  });
}

/** There is no LISTEN, so there is never anything to stop. Pools send it to reset a connection. */
export function unlisten(): Command {
  return utility("UNLISTEN", () => {});
}
