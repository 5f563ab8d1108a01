import type { CommentStmt } from "libpg-query";
import { editSchema, withColumnNote } from "../../catalog/declarations/edit.ts";
import { type RelationKind, TEMP_SCHEMA } from "../../catalog/description.ts";
import { kindOf } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { itemsOf, namesOf, nodeAs, objectKind, required } from "../../sql/ast.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { notA } from "../commands/targets.ts";
import { findIndex } from "../tables/indexes.ts";
import { checkDeclaring, checkOwner } from "./access.ts";
import { changeEnumeration, findEnumeration } from "./enums.ts";
import { checkColumn, editConstraint, editNotes, findTarget, relationAt } from "./notes.ts";
import { editRole } from "./roles.ts";
import { checkSchemaExists } from "./schemas.ts";

/** No comment removes the one that there is. */
type Commenter = (
  path: readonly string[],
  comment: string | undefined,
  context: StatementContext,
) => void | Promise<void>;

function onRelation(kind: RelationKind): Commenter {
  return async (path, comment, context) => {
    const relation = await findTarget(relationAt(path), context);
    if (kindOf(relation) !== kind) throw notA(kind, relation);
    checkOwner("COMMENT", relation, context);
    editNotes(relation, context, (notes) => ({ ...notes, comment }));
  };
}

const COMMENTERS: Partial<Record<NonNullable<CommentStmt["objtype"]>, Commenter>> = {
  OBJECT_TABLE: onRelation("table"),
  OBJECT_VIEW: onRelation("view"),
  OBJECT_SEQUENCE: onRelation("sequence"),

  async OBJECT_INDEX(path, comment, context) {
    const found = await findIndex(relationAt(path), context);
    if (found === undefined) throw notA("index", await findTarget(relationAt(path), context));
    const { table, index, isKey } = found;
    checkOwner("COMMENT", table, context);
    if (isKey) return editConstraint(table, index.name, context, (key) => ({ ...key, indexComment: comment }));
    editNotes(table, context, ({ indexes }) => ({
      indexes: indexes?.map((each) => (each.name === index.name ? { ...each, comment } : each)),
    }));
  },

  async OBJECT_COLUMN(path, comment, context) {
    if (path.length < 2) throw new SqlError(SqlState.syntaxError, "column name must be qualified");
    const [relation, name] = [await findTarget(relationAt(path.slice(0, -1)), context), path[path.length - 1]];
    checkColumn(relation, name);
    checkOwner("COMMENT", relation, context, "relation");
    editNotes(relation, context, (notes) => withColumnNote(notes, { name, comment }));
  },

  async OBJECT_TABCONSTRAINT(path, comment, context) {
    const relation = await findTarget(relationAt(path.slice(0, -1)), context);
    checkOwner("COMMENT", relation, context, "relation");
    editConstraint(relation, path[path.length - 1], context, (constraint) => ({ ...constraint, comment }));
  },

  OBJECT_TYPE(path, comment, context) {
    changeEnumeration(findEnumeration(path, "COMMENT", context), { comment }, context);
  },

  async OBJECT_SCHEMA([name], comment, context) {
    const checkSchema = await checkSchemaExists(name, context);
    checkDeclaring("COMMENT", `must be owner of schema ${name}`, context);
    if (name === TEMP_SCHEMA || isSystemSchema(name)) throw notSupported("a comment on a system schema");
    context.transactions.declare((declarations) => {
      checkSchema(declarations);
      return editSchema(declarations, name, () => ({ comment }));
    });
  },

  OBJECT_ROLE([name], comment, context) {
    checkDeclaring("COMMENT", "permission denied", context, "The current user must have the CREATEROLE attribute.");
    context.transactions.declare((declarations) => editRole(declarations, name, context, () => ({ comment })));
  },

  OBJECT_DATABASE([name], databaseComment, context) {
    if (name !== context.environment.database) {
      context.notify("WARNING", { code: SqlState.invalidCatalogName, message: `database "${name}" does not exist` });
      return;
    }
    checkDeclaring("COMMENT", `must be owner of database ${name}`, context);
    context.transactions.declare((declarations) => ({ ...declarations, databaseComment }));
  },
};

export function comment({ objtype, object, comment: text }: CommentStmt, context: StatementContext): Command {
  const commenter = COMMENTERS[required(objtype)];
  if (commenter === undefined) throw notSupported(`COMMENT ON ${objectKind(objtype)}`);
  const path = namesOf(
    nodeAs(object, "TypeName")?.names ?? ("List" in required(object) ? itemsOf(object) : [required(object)]),
  );
  return utility("COMMENT", () => {
    checkWritable("COMMENT", context);
    return commenter(path, text || undefined, context);
  });
}
