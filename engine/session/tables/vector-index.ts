// What CREATE INDEX checks of an index on vectors, and says of it.
import type { IndexStmt } from "libpg-query";
import type { IndexDescription } from "../../catalog/description.ts";
import type { Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { IVFPQ_DIMENSIONS_MAX } from "../../limits.ts";
import type { Expr } from "../../plan/expr.ts";
import { listOf } from "../../sql/ast.ts";
import { typeName } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { optionText } from "../commands/options.ts";

const OPERATOR_CLASSES = ["vector_l2_ops", "vector_cosine_ops", "vector_ip_ops"];

/** As pgvector bounds it. */
const LISTS_MAX = 32_768;

/** `bound` is the expression, if the part is one. */
export function checkVectorPart(
  method: string,
  type: SqlType,
  operatorClass = OPERATOR_CLASSES[0],
  bound?: Expr,
): void {
  if (!OPERATOR_CLASSES.includes(operatorClass)) {
    const message = `operator class "${operatorClass}" does not exist for access method "${method}"`;
    throw new SqlError(SqlState.undefinedObject, message, { hint: `Use one of ${OPERATOR_CLASSES.join(", ")}.` });
  }
  if (type.name !== "vector") {
    const message = `operator class "${operatorClass}" does not accept data type ${typeName(type)}`;
    throw new SqlError(SqlState.datatypeMismatch, message, { hint: "Index a cast, such as (embedding::vector(128))." });
  }
  if (type.modifier === undefined)
    throw new SqlError(SqlState.invalidParameterValue, "column does not have dimensions");
  if (type.modifier > IVFPQ_DIMENSIONS_MAX) {
    const message = `column cannot have more than ${IVFPQ_DIMENSIONS_MAX} dimensions for ${method} index`;
    throw new SqlError(SqlState.programLimitExceeded, message);
  }
  const isCastColumn =
    bound?.kind === "cast" && bound.args[0].kind === "column" && ["array", "vector"].includes(bound.args[0].type.name);
  if (bound && !isCastColumn)
    throw notSupported("a vector index on an expression other than the cast of an array or vector column");
}

/** The `lists` option. Those of hnsw tune a graph, and there is none. */
export function readVectorOptions({ accessMethod, indexParams = [], options }: IndexStmt): number | undefined {
  if (indexParams.length > 1) {
    throw new SqlError(
      SqlState.featureNotSupported,
      `access method "${accessMethod}" does not support multicolumn indexes`,
    );
  }
  const known = accessMethod === "hnsw" ? ["m", "ef_construction"] : ["lists"];
  const given = listOf(options, "DefElem");
  const unknown = given.find(({ defname = "" }) => !known.includes(defname));
  if (unknown) throw new SqlError(SqlState.invalidParameterValue, `unrecognized parameter "${unknown.defname}"`);
  const option = given.find(({ defname }) => defname === "lists");
  if (option === undefined) return undefined;
  const lists = Number(optionText(option));
  if (Number.isInteger(lists) && lists >= 1 && lists <= LISTS_MAX) return lists;
  throw new SqlError(SqlState.invalidParameterValue, `value ${optionText(option)} out of bounds for option "lists"`, {
    detail: `Valid values are between "1" and "${LISTS_MAX}".`,
  });
}

/** Undefined if the index is just what was asked for. */
export function vectorIndexNotice({ name, method, predicate }: IndexDescription, table: Table): string | undefined {
  if (predicate || table.remote) return `index "${name}" is recorded, but searches scan the table exactly`;
  return method === "ivfpq" ? undefined : `index "${name}" works as an ivfpq index, which ivfpq.probes tunes`;
}
