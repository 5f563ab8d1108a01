// CREATE and ALTER SEQUENCE, and the sequences of serial and identity columns.
import type { AlterSeqStmt, CreateSeqStmt, DefElem } from "libpg-query";
import { withArena } from "../../../wasm/index.ts";
import type { SequenceState } from "../../catalog/activity.ts";
import {
  type DeclaredSequence,
  findDeclaration,
  isSequence,
  type SequenceBody,
} from "../../catalog/declarations/declarations.ts";
import { editRelation } from "../../catalog/declarations/edit.ts";
import type { RelationName, SequenceDescription } from "../../catalog/description.ts";
import type { Table } from "../../catalog/relation.ts";
import { Batch } from "../../columnar/batch.ts";
import { encodeFrame } from "../../columnar/qmcb/index.ts";
import { vectorOf } from "../../columnar/values.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { holding } from "../../formats/memory.ts";
import { itemsOf, listOf, namesOf, nodeAs, required } from "../../sql/ast.ts";
import { bindType } from "../../sql/index.ts";
import { newSlot } from "../../sql/write/steps.ts";
import type { TableAccess } from "../../storage/tables/access.ts";
import { newId } from "../../storage/tables/layout.ts";
import { BOOL, type Field, INT8 } from "../../types/type.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { type Claim, claimName } from "../commands/targets.ts";
import { checkOwner } from "../declare/access.ts";
import {
  checkColumn,
  findAltered,
  findTarget,
  freeName,
  notesOf,
  relationAt,
  unchangedCheck,
} from "../declare/notes.ts";
import { setCounter } from "../sequences.ts";
import { accessOf, declarationsOf, declareIn, ownTable } from "./own.ts";
import {
  checkWithin,
  describeSequence,
  numberIn,
  type SequenceOptions,
  sequenceOptions,
  sequenceType,
} from "./sequence-options.ts";

const COLUMNS: readonly Field[] = [
  { name: "last_value", type: INT8 },
  { name: "log_cnt", type: INT8 },
  { name: "is_called", type: BOOL },
];

export function stateOf({ id, start }: SequenceBody, access: TableAccess): SequenceState {
  const { last = BigInt(start), called = false } = access.sequences.state(id) ?? {};
  return { last, called };
}

export function sequenceTable({ schema, name, sequence }: DeclaredSequence, access: TableAccess): Table {
  const { last, called } = stateOf(sequence, access);
  const frame = withArena((arena) => {
    const vectors = [last, 0n, called].map((value, at) => vectorOf([value], COLUMNS[at].type, arena));
    return encodeFrame(["", "", ""], Batch.of(1, vectors));
  });
  return holding({ ...newSlot(name, COLUMNS), schema, isSequence: true }, [frame]);
}

async function typeIn(
  options: SequenceOptions,
  context: StatementContext,
): Promise<SequenceDescription["type"] | undefined> {
  const name = nodeAs(options.get("as")?.arg, "TypeName");
  return name && sequenceType(await bindType(name, context), "sequence");
}

async function ownerIn(
  option: DefElem,
  { schema }: RelationName,
  context: StatementContext,
): Promise<SequenceDescription["ownedBy"]> {
  const path = namesOf(itemsOf(option.arg));
  const column = path[path.length - 1];
  if (path.length === 1) {
    if (column === "none") return undefined;
    throw new SqlError(SqlState.syntaxError, "invalid OWNED BY option", {
      hint: "Specify OWNED BY table.column or OWNED BY NONE.",
    });
  }
  const table = await findTarget(relationAt(path.slice(0, -1)), context);
  if (!ownTable(table, context))
    throw new SqlError(SqlState.wrongObjectType, `sequence cannot be owned by relation "${table.name}"`);
  if (table.schema !== schema) {
    throw new SqlError(
      SqlState.objectNotInPrerequisiteState,
      "sequence must be in same schema as table it is linked to",
    );
  }
  checkColumn(table, column);
  return { table: table.name, column };
}

export function createSequence(
  { sequence: name, options: list, if_not_exists }: CreateSeqStmt,
  context: StatementContext,
): Command {
  return utility("CREATE SEQUENCE", async () => {
    checkWritable("CREATE SEQUENCE", context);
    const claim = await claimName(required(name), "CREATE SEQUENCE", if_not_exists, context);
    if (claim === undefined) return;
    const options = sequenceOptions(listOf(list, "DefElem"));
    const description = describeSequence(options, (await typeIn(options, context)) ?? "int8");
    const owner = options.get("owned_by");
    claim.declare({
      unlogged: name?.relpersistence === "u" || undefined,
      sequence: { ...description, id: newId(), ownedBy: owner && (await ownerIn(owner, claim, context)) },
    });
  });
}

async function claimForColumn(
  table: RelationName,
  column: string,
  options: SequenceOptions,
  context: StatementContext,
): Promise<Claim> {
  const named = namesOf(itemsOf(options.get("sequence_name")?.arg)).at(-1);
  const relname = named ?? (await freeName(table, [column], "seq", context));
  return required(await claimName({ schemaname: table.schema, relname }, "CREATE SEQUENCE", false, context));
}

/** Makes the sequence of a serial or identity column. `like` gives it another's settings. */
export async function addOwnedSequence(
  table: RelationName,
  column: Field,
  identity: { readonly options: SequenceOptions; readonly like?: SequenceDescription } | undefined,
  context: StatementContext,
): Promise<RelationName> {
  const options = identity?.options ?? new Map();
  const description = describeSequence(options, sequenceType(column.type, "identity column"), identity?.like);
  const { schema, name, declare } = await claimForColumn(table, column.name, options, context);
  const ownedBy = { table: table.name, column: column.name, identity: identity && true };
  declare({ sequence: { ...description, id: newId(), ownedBy }, unlogged: notesOf(table, context).unlogged });
  return { schema, name };
}

/** It gets a new counter, so that a rollback returns to the old one. */
export function changeSequence(
  declared: DeclaredSequence,
  options: SequenceOptions,
  changes: Partial<Pick<SequenceDescription, "type" | "ownedBy">>,
  context: StatementContext,
): void {
  const { schema, sequence: old } = declared;
  const access = accessOf(schema, context);
  const description = { ...describeSequence(options, changes.type ?? old.type, old), ...changes };
  const restart = options.get("restart");
  const state = restart
    ? { last: numberIn(restart) ?? BigInt(description.start), called: false }
    : stateOf(old, access);
  checkWithin("RESTART", state.last, description);
  const id = restart ? newId() : old.id;
  if (restart || access.sequences.state(id) === undefined) setCounter(schema, id, state, context);
  const check = unchangedCheck(declared, context);
  declareIn(schema, context, (declarations) => {
    check(declarations);
    return editRelation(declarations, declared, () => ({ sequence: { ...description, id } }));
  });
}

export function alterSequence(
  { sequence: name, options: list, missing_ok }: AlterSeqStmt,
  context: StatementContext,
): Command {
  return utility("ALTER SEQUENCE", async () => {
    checkWritable("ALTER SEQUENCE", context);
    const relation = await findAltered(name, missing_ok, context);
    if (relation === undefined) return;
    checkOwner("ALTER SEQUENCE", relation, context);
    const declared = findDeclaration(declarationsOf(relation.schema, context), relation);
    if (!(declared && isSequence(declared))) {
      throw new SqlError(SqlState.wrongObjectType, `cannot open relation "${relation.name}"`, {
        detail: `This operation is not supported for ${relation.kind}s.`,
      });
    }
    const options = sequenceOptions(listOf(list, "DefElem"));
    const [type, owner] = [await typeIn(options, context), options.get("owned_by")];
    const { ownedBy } = declared.sequence;
    if (owner && ownedBy?.identity) {
      throw new SqlError(SqlState.featureNotSupported, "cannot change ownership of identity sequence", {
        detail: `Sequence "${declared.name}" is linked to table "${ownedBy.table}".`,
      });
    }
    const changes = {
      type: type ?? declared.sequence.type,
      ownedBy: owner ? await ownerIn(owner, declared, context) : ownedBy,
    };
    changeSequence(declared, options, changes, context);
  });
}
