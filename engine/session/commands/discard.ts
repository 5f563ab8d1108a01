import type { DeallocateStmt, DiscardStmt } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { required } from "../../sql/ast.ts";
import { type Command, type StatementContext, utility } from "../command.ts";

function deallocateAll({ statements }: StatementContext): void {
  statements.removeAll((_, name) => name !== "");
}

export function deallocate({ name }: DeallocateStmt, context: StatementContext): Command {
  if (name === undefined) return utility("DEALLOCATE ALL", () => deallocateAll(context));
  return utility("DEALLOCATE", () => context.statements.remove(context.statements.get(name).name));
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
  transactions.temp = new Map();
  await transactions.commit();
}

/** No plans or sequences are kept, so there are none to discard. */
export function discard({ target }: DiscardStmt, context: StatementContext): Command {
  return utility(required(target).replace("_", " "), async () => {
    if (target === "DISCARD_ALL") await discardAll(context);
    if (target === "DISCARD_TEMP") context.transactions.temp = new Map();
  });
}

/** There is no LISTEN, so there is never anything to stop. Pools send it to reset a connection. */
export function unlisten(): Command {
  return utility("UNLISTEN", () => {});
}
