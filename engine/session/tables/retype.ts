// ALTER TABLE … ALTER COLUMN … TYPE.
import type { Node } from "libpg-query";
import { identitySequence } from "../../catalog/declarations/declarations.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { castTo, constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { nodeAs, required } from "../../sql/ast.ts";
import { bindExpression } from "../../sql/index.ts";
import { canCoerce } from "../../sql/typing/coerce.ts";
import { type LayoutColumn, restoreValue, storeValue } from "../../storage/tables/layout.ts";
import { modifierOf, spellType, typeName } from "../../types/registry.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { type Field, numericShape, type SqlType, sameType } from "../../types/type.ts";
import { mention } from "../declare/cascade.ts";
import { checkColumn, editNotes } from "../declare/notes.ts";
import { refillTable } from "../write/fill.ts";
import { targetOf } from "../write/target.ts";
import type { Alteration } from "./alter-column.ts";
import { checkTableColumns, noteOn, typeOfColumn } from "./columns.ts";
import { brokenViews, checkNotArranging } from "./drop-column.ts";
import { bindStored } from "./expressions.ts";
import { declarationsOf, ownTable } from "./own.ts";
import { sequenceType } from "./sequence-options.ts";
import { changeSequence } from "./sequences.ts";

/** The types, without a modifier, that hold every value of each. */
const WIDER: Partial<Record<SqlType["name"], readonly SqlType["name"][]>> = {
  int2: ["int4", "int8", "numeric", "float4", "float8"],
  int4: ["int8", "numeric", "float8"],
  int8: ["numeric"],
  float4: ["float8"],
  varchar: ["text"],
  text: ["varchar"],
};

/** Whether stored values can be converted as they are read, with no chance of failure and no change of order. */
function widens(from: SqlType, to: SqlType): boolean {
  const [old, now] = [modifierOf(from), modifierOf(to)];
  if (!sameType(from, to)) return now === -1 && (WIDER[from.name]?.includes(to.name) ?? false);
  if (now === old || now === -1) return true;
  const [before, after] = [numericShape(from), numericShape(to)];
  if (before && after) return after.scale === before.scale && after.precision >= before.precision;
  return old !== -1 && now > old && ["varchar", "time", "timestamp", "timestamptz"].includes(to.name);
}

async function conversion(
  using: Node | undefined,
  old: Field,
  type: SqlType,
  { table, own, context }: Alteration,
): Promise<Expr> {
  const node = using ?? { ColumnRef: { fields: [{ String: { sval: old.name } }] } };
  const options = {
    clause: "transform expressions",
    table: { name: table.name, columns: own.layout.columns },
  } as const;
  const plain = { ...context, parameterTypes: undefined };
  const isLiteral = nodeAs(node, "A_Const") !== undefined;
  if (isLiteral || canCoerce((await bindExpression(node, options, plain)).expr.type, type, "assignment")) {
    return (await bindExpression(node, { ...options, storedIn: { name: old.name, type } }, plain)).expr;
  }
  const subject = `${using ? "result of USING clause for " : ""}column "${old.name}"`;
  const hint = using
    ? "You might need to add an explicit cast."
    : `You might need to specify "USING ${quoteIdentifier(old.name)}::${spellType(type)}".`;
  throw new SqlError(SqlState.datatypeMismatch, `${subject} cannot be cast automatically to type ${typeName(type)}`, {
    hint,
  });
}

async function checkRulesFit(column: Field, { table, own, context }: Alteration): Promise<void> {
  const user = own.declaration.columnNotes?.find((note) => note.default?.columns.includes(column.name));
  if (user) {
    throw new SqlError(SqlState.featureNotSupported, "cannot alter type of a column used by a generated column", {
      detail: `Column "${column.name}" is used by generated column "${user.name}".`,
    });
  }
  const note = noteOn(table, column.name, context);
  if (note?.default === undefined || note.generated) return;
  await bindStored(note.default, { clause: "DEFAULT expressions", storedIn: column }, context).catch(() => {
    const message = `default for column "${column.name}" cannot be cast automatically to type ${typeName(column.type)}`;
    throw new SqlError(SqlState.datatypeMismatch, message);
  });
}

function widened(column: LayoutColumn, type: SqlType, { execution }: Alteration): LayoutColumn {
  const old = constant(restoreValue(column.absent), column.absent?.type ?? column.type);
  return { ...column, type, absent: storeValue(evaluateConstant(castTo(old, type), execution.environment), type) };
}

export async function retypeColumn(alteration: Alteration): Promise<void> {
  const { command, table, own, execution, context } = alteration;
  const { layout, access } = own;
  const syntax = required(nodeAs(command.def, "ColumnDef"));
  const { name } = checkColumn(table, command.name);
  const position = layout.columns.findIndex((column) => column.name === name);
  const [old, type] = [layout.columns[position], await typeOfColumn(syntax, context)];
  checkTableColumns([{ name, type }]);
  checkNotArranging("alter", name, layout);
  const value = await conversion(syntax.raw_default, old, type, alteration);
  await checkRulesFit({ name, type }, alteration);
  const sequence = identitySequence(declarationsOf(table.schema, context), table, name);
  if (sequence) changeSequence(sequence, new Map(), { type: sequenceType(type, "identity column") }, context);

  const source = value.kind === "cast" ? value.args[0] : value;
  const keepsRows = source.kind === "column" && source.id === position && widens(old.type, type);
  if (!keepsRows) access.truncate(layout.id);
  const column = keepsRows ? widened(old, type, alteration) : { id: old.id, name, type };
  access.define({ ...layout, revision: layout.revision + 1, columns: layout.columns.with(position, column) });
  editNotes(table, context, (notes) => notes);
  const [view] = await brokenViews(table, context);
  if (view) {
    throw new SqlError(SqlState.featureNotSupported, "cannot alter type of a column used by a view or rule", {
      detail: `rule _RETURN on ${mention("view", view, context)} depends on column "${name}"`,
    });
  }
  // Binding the checks and the indexes shows whether they still make sense.
  await targetOf(required(ownTable(table, context)), context);
  if (!keepsRows) await refillTable(table, new Map([[position, value]]), execution, context);
}
