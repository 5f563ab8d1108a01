import type { Node } from "libpg-query";
import { notSupported } from "../errors.ts";
import { kindOf, type NodeKind, type NodeOf, nodeAs, required } from "../sql/ast.ts";
import type { Command, StatementContext } from "./command.ts";
import { analyze } from "./commands/analyze.ts";
import { createTable, createTableAs, selectInto } from "./commands/create-table.ts";
import { createView } from "./commands/create-view.ts";
import { closeCursor, declareCursor, fetch } from "./commands/cursor.ts";
import { deallocate, discard, unlisten } from "./commands/discard.ts";
import { drop, truncate } from "./commands/drop.ts";
import { explain } from "./commands/explain.ts";
import { insert } from "./commands/insert.ts";
import { execute, prepare } from "./commands/prepare.ts";
import { select } from "./commands/query.ts";
import { set, show } from "./commands/set.ts";
import { transaction } from "./commands/transaction.ts";

type Maker<Kind extends NodeKind> = (statement: NodeOf<Kind>, context: StatementContext) => Command | Promise<Command>;

const COMMANDS: { readonly [Kind in NodeKind]?: Maker<Kind> } = {
  SelectStmt: (statement, context) => selectInto(statement, context) ?? select(statement, context),
  ExplainStmt: explain,
  InsertStmt: insert,
  CreateStmt: createTable,
  CreateTableAsStmt: createTableAs,
  ViewStmt: createView,
  DropStmt: drop,
  TruncateStmt: truncate,
  VacuumStmt: analyze,
  VariableSetStmt: set,
  VariableShowStmt: show,
  TransactionStmt: transaction,
  DiscardStmt: discard,
  DeallocateStmt: deallocate,
  UnlistenStmt: unlisten,
  PrepareStmt: prepare,
  ExecuteStmt: execute,
  DeclareCursorStmt: declareCursor,
  FetchStmt: fetch,
  ClosePortalStmt: closeCursor,
};

/** Where the name of the node does not spell the statement. */
const FEATURES: Partial<Record<NodeKind, string>> = {
  AlterEnumStmt: "ALTER TYPE",
  AlterObjectSchemaStmt: "ALTER ... SET SCHEMA",
  AlterOwnerStmt: "ALTER ... OWNER",
  AlterSeqStmt: "ALTER SEQUENCE",
  CheckPointStmt: "CHECKPOINT",
  CompositeTypeStmt: "CREATE TYPE",
  ConstraintsSetStmt: "SET CONSTRAINTS",
  CreatedbStmt: "CREATE DATABASE",
  CreateEnumStmt: "CREATE TYPE",
  CreateRangeStmt: "CREATE TYPE",
  CreateSeqStmt: "CREATE SEQUENCE",
  CreateStatsStmt: "CREATE STATISTICS",
  CreateTrigStmt: "CREATE TRIGGER",
  DefineStmt: "defining an aggregate, operator, type or collation",
  DropdbStmt: "DROP DATABASE",
  GrantRoleStmt: "GRANT or REVOKE",
  GrantStmt: "GRANT or REVOKE",
  IndexStmt: "CREATE INDEX",
  RefreshMatViewStmt: "REFRESH MATERIALIZED VIEW",
  RenameStmt: "ALTER ... RENAME",
  RuleStmt: "CREATE RULE",
};

function featureOf(kind: NodeKind): string {
  const words = kind.replace(/Stmt$/, "").replace(/\B[A-Z]/g, " $&");
  return FEATURES[kind] ?? words.toUpperCase();
}

export function commandFor<Kind extends NodeKind>(node: Node, context: StatementContext): Command | Promise<Command> {
  const kind = kindOf(node) as Kind;
  const make: Maker<Kind> | undefined = COMMANDS[kind];
  if (make === undefined) throw notSupported(featureOf(kind));
  return make(required(nodeAs(node, kind)), context);
}
