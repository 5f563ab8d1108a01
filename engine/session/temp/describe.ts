import type { Constraint, RelationDescription } from "../../catalog/description.ts";
import type { TempRelation } from "./schema.ts";

export function describeTemp(relation: TempRelation): RelationDescription {
  const { kind, schema, name, columns } = relation;
  if (kind === "view") return { kind, schema, name };
  const { keys, notNull } = relation.definition;
  const constraints = keys.map(
    (key): Constraint => ({
      kind: key.primary ? "primary" : "unique",
      name: key.name,
      columns: key.positions.map((position) => columns[position].name),
      nullsNotDistinct: !key.nullsDistinct,
    }),
  );
  const columnNotes = notNull.map((position) => ({ name: columns[position].name, notNull: true }));
  return { kind, schema, name, constraints, columnNotes };
}
