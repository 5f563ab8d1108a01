// CREATE TABLE … (LIKE other INCLUDING …).
import type { TableLikeClause } from "libpg-query";
import { identitySequence, type Notes } from "../../catalog/declarations/declarations.ts";
import { withColumnNote } from "../../catalog/declarations/edit.ts";
import type { ColumnNote, IndexDescription } from "../../catalog/description.ts";
import { isKey, partNames } from "../../catalog/indexes.ts";
import { type Relation, shownColumns, type Table } from "../../catalog/relation.ts";
import { required } from "../../sql/ast.ts";
import { bindRelation } from "../../sql/index.ts";
import type { StatementContext } from "../command.ts";
import { checkAllowed } from "../declare/access.ts";
import { checkNoPrimaryKey, withConstraint } from "../declare/add-constraint.ts";
import { editNotes, freeName, notesOf } from "../declare/notes.ts";
import { declarationsOf } from "./own.ts";
import { addOwnedSequence } from "./sequences.ts";

/** The bits of the parser's options. */
const Including = { comments: 1, constraints: 4, defaults: 8, generated: 16, identity: 32, indexes: 64 };

export interface Model {
  readonly relation: Relation;
  includes(what: keyof typeof Including): boolean;
}

export async function findModel(
  { relation: name, options = 0 }: TableLikeClause,
  context: StatementContext,
): Promise<Model> {
  const relation = await bindRelation(required(name), context);
  checkAllowed("SELECT", [[relation, name?.location]], context);
  return { relation, includes: (what) => (options & Including[what]) !== 0 };
}

function copiedNote(note: ColumnNote, { includes }: Model): ColumnNote {
  const keepsExpression = includes(note.generated ? "generated" : "defaults");
  return {
    ...note,
    default: keepsExpression ? note.default : undefined,
    generated: keepsExpression ? note.generated : undefined,
    identity: includes("identity") ? note.identity : undefined,
    comment: includes("comments") ? note.comment : undefined,
  };
}

async function copyIndexes(
  { constraints = [], indexes = [] }: Notes,
  model: Model,
  table: Table,
  context: StatementContext,
): Promise<void> {
  const commentOf = ({ comment }: { comment?: string }): string | undefined =>
    model.includes("comments") ? comment : undefined;
  for (const key of constraints.filter(isKey)) {
    const isPrimary = key.kind === "primary";
    if (isPrimary) checkNoPrimaryKey(notesOf(table, context), table);
    const name = await freeName(table, isPrimary ? [] : key.columns, isPrimary ? "pkey" : "key", context);
    editNotes(table, context, (notes) => withConstraint(notes, { ...key, name, comment: commentOf(key) }, table));
  }
  for (const index of indexes) {
    const name = await freeName(table, partNames(index), "idx", context);
    const copy: IndexDescription = { ...index, name, comment: commentOf(index) };
    editNotes(table, context, (notes) => ({ ...notes, indexes: [...(notes.indexes ?? []), copy] }));
  }
}

/** The new table has the model's columns by now. */
export async function copyRules(model: Model, table: Table, context: StatementContext): Promise<void> {
  const { relation, includes } = model;
  const source = notesOf(relation, context);
  const columnNotes = (source.columnNotes ?? []).map((note) => copiedNote(note, model));
  const checks = includes("constraints") ? (source.constraints ?? []).filter(({ kind }) => kind === "check") : [];
  editNotes(table, context, (notes) =>
    checks.reduce(
      (soFar, check) =>
        withConstraint(soFar, { ...check, comment: includes("comments") ? check.comment : undefined }, table),
      columnNotes.reduce(withColumnNote, notes),
    ),
  );
  for (const column of includes("identity") ? shownColumns(relation) : []) {
    const like = identitySequence(declarationsOf(relation.schema, context), relation, column.name)?.sequence;
    if (like) await addOwnedSequence(table, column, { options: new Map(), like }, context);
  }
  if (includes("indexes")) await copyIndexes(source, model, table, context);
}
