import type { Node, TransactionStmt } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { nodeAs } from "../../sql/ast.ts";
import type { Command, StatementContext } from "../command.ts";
import { TRANSACTION_MODES } from "../settings/settings.ts";
import { setModes } from "./set.ts";

export function endsFailure(node: Node): boolean {
  const kind = nodeAs(node, "TransactionStmt")?.kind;
  return kind === "TRANS_STMT_COMMIT" || kind === "TRANS_STMT_ROLLBACK" || kind === "TRANS_STMT_ROLLBACK_TO";
}

function checkInBlock(command: string, { transactions }: StatementContext): void {
  if (transactions.status !== "I") return;
  throw new SqlError(SqlState.noActiveSqlTransaction, `${command} can only be used in transaction blocks`);
}

function begin({ options }: TransactionStmt, { transactions, notify }: StatementContext): void {
  if (transactions.status === "T") {
    notify("WARNING", { code: SqlState.activeSqlTransaction, message: "there is already a transaction in progress" });
  }
  setModes(options, transactions);
  transactions.current.block = "explicit";
}

/** Returns what was done: a failed transaction cannot commit. */
async function end(
  command: "COMMIT" | "ROLLBACK",
  { chain }: TransactionStmt,
  context: StatementContext,
): Promise<string> {
  const { transactions, notify } = context;
  if (chain) checkInBlock(`${command} AND CHAIN`, context);
  if (transactions.status === "I") {
    notify("WARNING", { code: SqlState.noActiveSqlTransaction, message: "there is no transaction in progress" });
  }
  const { values } = transactions.settings;
  const commits = command === "COMMIT" && transactions.status !== "E";
  if (commits) await transactions.commit();
  else transactions.rollback();
  if (chain) {
    transactions.current.block = "explicit";
    for (const mode of TRANSACTION_MODES) transactions.settings = transactions.settings.with(mode, values[mode], true);
  }
  return commits ? "COMMIT" : "ROLLBACK";
}

/** Returns the command tag. */
function perform(statement: TransactionStmt, context: StatementContext): string | Promise<string> {
  const { kind, savepoint_name: savepoint = "" } = statement;
  switch (kind) {
    case "TRANS_STMT_BEGIN":
    case "TRANS_STMT_START":
      begin(statement, context);
      return kind === "TRANS_STMT_BEGIN" ? "BEGIN" : "START TRANSACTION";
    case "TRANS_STMT_COMMIT":
      return end("COMMIT", statement, context);
    case "TRANS_STMT_ROLLBACK":
      return end("ROLLBACK", statement, context);
    case "TRANS_STMT_SAVEPOINT":
      checkInBlock("SAVEPOINT", context);
      context.transactions.addSavepoint(savepoint);
      return "SAVEPOINT";
    case "TRANS_STMT_RELEASE":
      checkInBlock("RELEASE SAVEPOINT", context);
      context.transactions.releaseSavepoint(savepoint);
      return "RELEASE";
    case "TRANS_STMT_ROLLBACK_TO":
      checkInBlock("ROLLBACK TO SAVEPOINT", context);
      context.transactions.rollbackToSavepoint(savepoint);
      return "ROLLBACK";
    default:
      throw notSupported("two-phase commit");
  }
}

export function transaction(statement: TransactionStmt, context: StatementContext): Command {
  return {
    async run({ signal }) {
      const { transactions } = context;
      if (statement.kind === "TRANS_STMT_COMMIT" && transactions.status !== "E") await transactions.holdCursors(signal);
      return { tag: await perform(statement, context) };
    },
  };
}
