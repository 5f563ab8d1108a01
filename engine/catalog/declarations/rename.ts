// Renaming leaves every view's text alone: only what its names stand for is brought up to date.
import { enumName } from "../../types/enum.ts";
import type { Enumeration } from "../../types/type.ts";
import type { Constraint, Expression, RelationName } from "../description.ts";
import { type Declarations, type RelationDeclaration, sameName, type ViewSource } from "./declarations.ts";
import { mapSources } from "./dependencies.ts";
import { movingSequences, renamingColumn, withTexts } from "./expression.ts";

/** Returns the name that it was given if that is to stay. */
export type Move = (name: RelationName) => RelationName;

/** A relation that the edit leaves as it was keeps its object, and with it all that is cached about it. */
function mapRelations(
  declarations: Declarations,
  edit: (old: RelationDeclaration) => RelationDeclaration,
): Declarations {
  const relations = declarations.relations.map((old) => {
    const now = edit(old);
    return JSON.stringify(now) === JSON.stringify(old) ? old : now;
  });
  return { ...declarations, relations };
}

function mapExpressions(relation: RelationDeclaration, edit: (old: Expression) => Expression): RelationDeclaration {
  const { columnNotes, constraints, indexes } = relation;
  return {
    ...relation,
    columnNotes: columnNotes?.map((note) => ({ ...note, default: note.default && edit(note.default) })),
    constraints: constraints?.map((each) =>
      each.kind === "check" ? { ...each, condition: edit(each.condition) } : each,
    ),
    indexes: indexes?.map((index) => ({
      ...index,
      parts: index.parts.map((part) => ({ ...part, expression: part.expression && edit(part.expression) })),
      predicate: index.predicate && edit(index.predicate),
    })),
  };
}

export function movingRelations(declarations: Declarations, move: Move): Declarations {
  const moved = <T extends RelationName>(named: T): T => {
    const { schema, name } = move(named);
    return sameName(named, { schema, name }) ? named : { ...named, schema, name };
  };
  return mapRelations(declarations, (old) => {
    const { view, sequence, constraints, ...rest } = mapExpressions(old, (each) => movingSequences(each, moved));
    const owner = sequence?.ownedBy;
    const ownedBy = owner && { ...owner, table: move({ schema: old.schema, name: owner.table }).name };
    return {
      ...old,
      ...moved(rest),
      view: view && mapSources(view, moved),
      sequence: sequence && { ...sequence, ownedBy },
      constraints: constraints?.map((key) =>
        key.kind === "foreign" ? { ...key, references: moved(key.references) } : key,
      ),
    };
  });
}

export function renamingType(declarations: Declarations, old: Enumeration, now: Enumeration): Declarations {
  const [before, after] = [old, now].map((each) => `::${enumName(each, true)}`);
  const goesOn = /^[\w$"\P{ASCII}]/u;
  const edit = (sql: string): string =>
    sql.split(before).reduce((text, rest) => text + (goesOn.test(rest) ? before : after) + rest);
  return mapRelations(declarations, (relation) =>
    mapExpressions(relation, (expression) => withTexts(expression, edit)),
  );
}

type Rename = (column: string) => string;

function withOwnColumns(old: RelationDeclaration, rename: Rename): RelationDeclaration {
  const relation = mapExpressions(old, (expression) => renamingColumn(expression, rename));
  const { view, columnNotes, constraints, indexes } = relation;
  const named = <T extends { name: string }>(column: T): T => ({ ...column, name: rename(column.name) });
  const inConstraint = (constraint: Constraint): Constraint => {
    const columns = constraint.columns.map(rename);
    if (constraint.kind === "check") return { ...constraint, columns };
    if (constraint.kind === "foreign")
      return { ...constraint, columns, setColumns: constraint.setColumns?.map(rename) };
    return { ...constraint, columns, included: constraint.included?.map(rename) };
  };
  return {
    ...relation,
    view: view && { ...view, columns: view.columns.map(named) },
    columnNotes: columnNotes?.map(named),
    constraints: constraints?.map(inConstraint),
    indexes: indexes?.map((index) => ({
      ...index,
      parts: index.parts.map((part) => ({ ...part, column: part.column && rename(part.column) })),
      included: index.included?.map(rename),
    })),
  };
}

export function renamingColumnOf(
  declarations: Declarations,
  table: RelationName,
  from: string,
  to: string,
): Declarations {
  const rename: Rename = (column) => (column === from ? to : column);
  const follow = (source: ViewSource): ViewSource => {
    if (!sameName(source, table)) return source;
    const columns = source.columns.map((each) =>
      (each.renamedTo ?? each.name) === from ? { ...each, renamedTo: to } : each,
    );
    return { ...source, columns };
  };
  const refer = (key: Constraint): Constraint =>
    key.kind === "foreign" && sameName(key.references, table)
      ? { ...key, references: { ...key.references, columns: key.references.columns.map(rename) } }
      : key;
  return mapRelations(declarations, (old) => {
    const relation = sameName(old, table) ? withOwnColumns(old, rename) : old;
    const { schema, view, sequence, constraints } = relation;
    const owner = sequence?.ownedBy;
    const isOwned = owner && sameName({ schema, name: owner.table }, table);
    return {
      ...relation,
      view: view && mapSources(view, follow),
      sequence: isOwned ? { ...sequence, ownedBy: { ...owner, column: rename(owner.column) } } : sequence,
      constraints: constraints?.map(refer),
    };
  });
}
