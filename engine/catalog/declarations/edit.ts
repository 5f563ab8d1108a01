// Small edits of declarations. Each returns new objects.
import type { ColumnNote, KeyConstraint, RelationName } from "../description.ts";
import { isKey } from "../indexes.ts";
import {
  type Declarations,
  findDeclaration,
  findSchema,
  type Notes,
  type RelationDeclaration,
  type SchemaDeclaration,
} from "./declarations.ts";

/** `item` takes the place of `old`, or else comes last. */
export function replaced<T>(items: readonly T[], old: T | undefined, item: T): T[] {
  return old === undefined ? [...items, item] : items.with(items.indexOf(old), item);
}

/** Whether nothing is set but the `keys` that say what it is about. */
function isBlank(notes: object, ...keys: string[]): boolean {
  return Object.entries(notes).every(([key, value]) => keys.includes(key) || !value || value.length === 0);
}

export function editRelation(
  declarations: Declarations,
  { schema, name }: RelationName,
  edit: (old: RelationDeclaration) => Partial<RelationDeclaration>,
): Declarations {
  const found = findDeclaration(declarations, { schema, name });
  const old = found ?? { schema, name };
  const now = { ...old, ...edit(old) };
  const relations = isBlank(now, "schema", "name")
    ? declarations.relations.filter((each) => each !== found)
    : replaced(declarations.relations, found, now);
  return { ...declarations, relations };
}

export function editSchema(
  declarations: Declarations,
  name: string,
  edit: (old: SchemaDeclaration) => Partial<SchemaDeclaration>,
): Declarations {
  const old = findSchema(declarations, name);
  const schemas = replaced(declarations.schemas, old, { name, ...old, ...edit(old ?? { name }) });
  return { ...declarations, schemas: schemas.filter((schema) => !isBlank(schema, "name")) };
}

export function withColumnNote(notes: Notes, note: ColumnNote): Notes {
  const { columnNotes = [] } = notes;
  const old = columnNotes.find(({ name }) => name === note.name);
  const all = replaced(columnNotes, old, { ...old, ...note });
  return { ...notes, columnNotes: all.filter((each) => !isBlank(each, "name")) };
}

export function primaryKeyOf(notes: Notes | undefined): KeyConstraint | undefined {
  return notes?.constraints?.filter(isKey).find(({ kind }) => kind === "primary");
}

/** Edits every list of the roles that were granted something. */
export function mapGrantees(declarations: Declarations, edit: (roles: readonly string[]) => string[]): Declarations {
  const onRelation = (relation: RelationDeclaration): RelationDeclaration => {
    const { readers, grantees } = relation;
    if (readers === undefined && grantees === undefined) return relation;
    const others = Object.entries(grantees ?? {}).map(([privilege, roles]) => [privilege, edit(roles)]);
    return { ...relation, readers: readers && edit(readers), grantees: grantees && Object.fromEntries(others) };
  };
  return {
    ...declarations,
    schemas: declarations.schemas.map((each) => (each.users ? { ...each, users: edit(each.users) } : each)),
    relations: declarations.relations.map(onRelation),
  };
}
