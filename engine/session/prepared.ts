import type { Node } from "libpg-query";
import type { Environment } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import { modifierOf, oidOf } from "../types/registry.ts";
import type { Field, SqlType } from "../types/type.ts";
import type { Command } from "./command.ts";

export interface Statement {
  readonly node: Node;
  /** This statement alone. */
  readonly text: string;
  /** All of the text that was parsed, in which the node's locations count. */
  readonly source: string;
}

/** It is bound again for each run, since the files behind its tables can change at any time. */
export interface PreparedStatement {
  readonly name: string;
  /** Absent for an empty query. */
  readonly statement: Statement | undefined;
  readonly parameterTypes: readonly SqlType[];
  readonly fields: readonly Field[] | undefined;
  /** As a timestamptz. */
  readonly prepared: bigint;
  /** Made by PREPARE rather than by a Parse message. */
  readonly fromSql: boolean;
  executions: number;
}

/** A statement that uses no parameter gives nothing to infer from. */
function declaredType(type: SqlType | undefined, index: number): SqlType {
  if (type !== undefined) return type;
  throw new SqlError(SqlState.indeterminateDatatype, `could not determine data type of parameter $${index + 1}`);
}

export function preparedStatement(
  name: string,
  statement: Statement | undefined,
  { parameterTypes, fields }: Command,
  declared: readonly (SqlType | undefined)[],
  { statementStart }: Environment,
  fromSql: boolean,
): PreparedStatement {
  const types = parameterTypes ?? declared.map(declaredType);
  return { name, statement, parameterTypes: types, fields, prepared: statementStart, fromSql, executions: 0 };
}

export function missingStatement(name: string): SqlError {
  const which = name === "" ? "unnamed prepared statement" : `prepared statement "${name}"`;
  return new SqlError(SqlState.invalidSqlStatementName, `${which} does not exist`, {
    routine: "FetchPreparedStatement",
  });
}

function sameField(a: Field, b: Field): boolean {
  return a.name === b.name && oidOf(a.type) === oidOf(b.type) && modifierOf(a.type) === modifierOf(b.type);
}

/** The client decodes rows by the description that it was given once. */
export function checkSameResult(described: readonly Field[] = [], now: readonly Field[] = []): void {
  if (described.length === now.length && described.every((field, i) => sameField(field, now[i]))) return;
  throw new SqlError(SqlState.featureNotSupported, "cached plan must not change result type", {
    routine: "RevalidateCachedQuery",
  });
}
