// A session's portals and prepared statements, as pg_cursors and pg_prepared_statements show them.
import type { NamedStatement, OpenCursor } from "../catalog/activity.ts";
import type { Portal } from "./portal.ts";
import type { PreparedStatement } from "./prepared.ts";

export function openCursors(portals: Iterable<Portal>): OpenCursor[] {
  return [...portals]
    .filter(({ name }) => name !== "")
    .map(({ name, statement, options, environment }) => ({
      name,
      statement: statement?.source ?? "",
      holdable: options.holdable,
      binary: options.binary,
      scrollable: options.retention !== "none",
      created: environment.statementStart,
    }));
}

export function namedStatements(statements: Iterable<PreparedStatement>): NamedStatement[] {
  return [...statements]
    .filter(({ name }) => name !== "")
    .map(({ statement, fields, ...rest }) => ({
      ...rest,
      statement: statement?.source ?? "",
      resultTypes: fields?.map(({ type }) => type),
    }));
}
