import type { Notes } from "../../catalog/declarations/declarations.ts";
import { describeView } from "../../catalog/declarations/describe.ts";
import { isKey } from "../../catalog/declarations/edit.ts";
import type { Constraint, RelationDescription } from "../../catalog/description.ts";
import { required } from "../../sql/ast.ts";
import { type TempRelation, tempView } from "./schema.ts";

export function describeTemp(relation: TempRelation): RelationDescription {
  if (relation.kind === "view") return describeView(relation.declaration);
  const { kind, schema, name, columns } = relation;
  const { keys, checks, notNull, defaultTexts, comment, columnComments } = relation.definition;
  const constraints = keys.map(
    (key): Constraint => ({
      kind: key.primary ? "primary" : "unique",
      name: key.name,
      columns: key.positions.map((position) => columns[position].name),
      nullsNotDistinct: !key.nullsDistinct,
      comment: key.comment,
    }),
  );
  const columnNotes = columns
    .map((column, position) => ({
      name: column.name,
      notNull: notNull.includes(position),
      default: defaultTexts?.[position],
      comment: columnComments?.[position],
    }))
    .filter((note) => note.notNull || note.default || note.comment);
  return {
    kind,
    schema,
    name,
    comment,
    constraints: [...constraints, ...checks.map(({ shown }) => shown)],
    columnNotes,
  };
}

/** The reverse of `describeTemp`. The rows must already keep to any new constraint. */
export function withNotes(
  relation: TempRelation,
  { comment, columnNotes = [], constraints = [] }: Notes,
): TempRelation {
  if (relation.kind === "view") return tempView({ ...relation.declaration, comment, columnNotes });
  const names = relation.columns.map(({ name }) => name);
  const notes = names.map((name) => columnNotes.find((note) => note.name === name));
  const conditions = new Map(relation.definition.checks.map(({ shown, condition }) => [shown.condition, condition]));
  return relation.redefined({
    comment,
    checks: constraints
      .filter((constraint) => constraint.kind === "check")
      .map((shown) => ({ name: shown.name, condition: required(conditions.get(shown.condition)), shown })),
    columnComments: notes.map((note) => note?.comment),
    notNull: [...names.keys()].filter((position) => notes[position]?.notNull),
    keys: constraints.filter(isKey).map((key) => ({
      name: key.name,
      positions: key.columns.map((column) => names.indexOf(column)),
      primary: key.kind === "primary",
      nullsDistinct: !key.nullsNotDistinct,
      comment: key.comment,
    })),
  });
}
