import type { Node } from "libpg-query";
import { notSupported } from "../errors.ts";
import { kindOf, type NodeKind, type NodeOf, nodeAs, required } from "../sql/ast.ts";
import { type Command, type StatementContext, utility } from "./command.ts";
import { analyze, checkpoint } from "./commands/analyze.ts";
import { copy } from "./commands/copy.ts";
import { closeCursor, declareCursor, fetch } from "./commands/cursor.ts";
import { deallocate, discard, unlisten } from "./commands/discard.ts";
import { drop } from "./commands/drop.ts";
import { explain } from "./commands/explain.ts";
import { lock } from "./commands/lock.ts";
import { execute, prepare } from "./commands/prepare.ts";
import { select } from "./commands/query.ts";
import { set, show } from "./commands/set.ts";
import { transaction } from "./commands/transaction.ts";
import { checkLasting } from "./declare/access.ts";
import { alterTable } from "./declare/alter-table.ts";
import { comment } from "./declare/comment.ts";
import { createView } from "./declare/create-view.ts";
import { alterEnum, createEnum } from "./declare/enums.ts";
import { createExtension } from "./declare/extensions.ts";
import { dropOwned, grant } from "./declare/grant.ts";
import { alterOwner, rename, setSchema } from "./declare/rename.ts";
import { alterRole, alterRoleSet, createRole, dropRole, grantRole } from "./declare/roles.ts";
import { createSchema } from "./declare/schemas.ts";
import { createTable, createTableAs, selectInto } from "./tables/create-table.ts";
import { createIndex } from "./tables/indexes.ts";
import { alterSequence, createSequence } from "./tables/sequences.ts";
import { truncate } from "./tables/truncate.ts";
import { isWrite, write } from "./write/command.ts";

type Maker<Kind extends NodeKind> = (statement: NodeOf<Kind>, context: StatementContext) => Command | Promise<Command>;

const COMMANDS: { readonly [Kind in NodeKind]?: Maker<Kind> } = {
  SelectStmt: (statement, context) => selectInto(statement, context) ?? select(statement, context),
  ExplainStmt: explain,
  CreateStmt: createTable,
  CreateTableAsStmt: createTableAs,
  ViewStmt: createView,
  DropStmt: drop,
  CreateSchemaStmt: createSchema,
  AlterTableStmt: alterTable,
  AlterOwnerStmt: alterOwner,
  RenameStmt: rename,
  CommentStmt: comment,
  CreateRoleStmt: createRole,
  AlterRoleStmt: alterRole,
  AlterRoleSetStmt: alterRoleSet,
  DropRoleStmt: dropRole,
  GrantRoleStmt: grantRole,
  GrantStmt: grant,
  DropOwnedStmt: dropOwned,
  AlterObjectSchemaStmt: setSchema,
  CreateExtensionStmt: createExtension,
  CreateEnumStmt: createEnum,
  AlterEnumStmt: alterEnum,
  CreateSeqStmt: createSequence,
  AlterSeqStmt: alterSequence,
  IndexStmt: createIndex,
  CheckPointStmt: checkpoint,
  // Only foreign keys can be deferrable, and those are not checked at any time.
  ConstraintsSetStmt: () => utility("SET CONSTRAINTS", () => {}),
  TruncateStmt: truncate,
  VacuumStmt: analyze,
  LockStmt: lock,
  VariableSetStmt: set,
  VariableShowStmt: show,
  TransactionStmt: transaction,
  DiscardStmt: discard,
  DeallocateStmt: deallocate,
  CopyStmt: copy,
  UnlistenStmt: unlisten,
  PrepareStmt: prepare,
  ExecuteStmt: execute,
  DeclareCursorStmt: declareCursor,
  FetchStmt: fetch,
  ClosePortalStmt: closeCursor,
};

/** Where the name of the node does not spell the statement. */
const FEATURES: Partial<Record<NodeKind, string>> = {
  CompositeTypeStmt: "CREATE TYPE",
  CreatedbStmt: "CREATE DATABASE",
  CreateRangeStmt: "CREATE TYPE",
  CreateStatsStmt: "CREATE STATISTICS",
  CreateTrigStmt: "CREATE TRIGGER",
  DefineStmt: "defining an aggregate, operator, type or collation",
  DropdbStmt: "DROP DATABASE",
  RefreshMatViewStmt: "REFRESH MATERIALIZED VIEW",
  RuleStmt: "CREATE RULE",
};

/** The nodes of statements that would make a lasting change. */
const WRITING = /^(Create|Alter|Drop|Define|Composite|Refresh|Rule)/;

function featureOf(kind: NodeKind): string {
  const words = kind.replace(/Stmt$/, "").replace(/\B[A-Z]/g, " $&");
  return FEATURES[kind] ?? words.toUpperCase();
}

export function commandFor<Kind extends NodeKind>(node: Node, context: StatementContext): Command | Promise<Command> {
  if (isWrite(node)) return write(node, context);
  const kind = kindOf(node) as Kind;
  const make: Maker<Kind> | undefined = COMMANDS[kind];
  if (make !== undefined) return make(required(nodeAs(node, kind)), context);
  if (WRITING.test(kind)) checkLasting(featureOf(kind), context);
  throw notSupported(featureOf(kind));
}
