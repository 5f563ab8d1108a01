import type { ClosePortalStmt, DeclareCursorStmt, FetchStmt } from "libpg-query";
import { withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { encodeFrame } from "../../columnar/qmcb/index.ts";
import { plain } from "../../columnar/reshape.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { Frames } from "../../exec/task.ts";
import { hasVolatile } from "../../plan/walk.ts";
import { nodeAs, required } from "../../sql/ast.ts";
import { bindQuery } from "../../sql/index.ts";
import type { Field } from "../../types/type.ts";
import { type Command, checkBlockIsOpen, type StatementContext, utility } from "../command.ts";
import type { Movement } from "../cursor/cursor.ts";
import { type CursorOptions, Portal } from "../portal.ts";
import { checkSameResult } from "../prepared.ts";
import { intoClauseOf } from "../tables/create-table.ts";
import { queryCommand } from "./query.ts";

/** The bits of the parser's `options`. */
const Option = { binary: 1, scroll: 2, noScroll: 4, insensitive: 8, asensitive: 16, hold: 32 } as const;

/** The parser's count for ALL. */
const ALL = 2 ** 31 - 1;

function cursorOptions(bits: number): Omit<CursorOptions, "repeatable"> {
  const has = (option: number): boolean => (bits & option) === option;
  const conflict = (both: string): SqlError =>
    new SqlError(SqlState.invalidCursorDefinition, `cannot specify both ${both}`);
  if (has(Option.scroll | Option.noScroll)) throw conflict("SCROLL and NO SCROLL");
  if (has(Option.asensitive | Option.insensitive)) throw conflict("ASENSITIVE and INSENSITIVE");
  const retention = has(Option.scroll) ? "all" : has(Option.noScroll) ? "none" : "recent";
  return { binary: has(Option.binary), holdable: has(Option.hold), retention };
}

export async function declareCursor(declaration: DeclareCursorStmt, context: StatementContext): Promise<Command> {
  const { portals, statement, runner } = context;
  const asked = cursorOptions(declaration.options ?? 0);
  const select = required(nodeAs(declaration.query, "SelectStmt"));
  if (intoClauseOf(select)) throw new SqlError(SqlState.syntaxError, "SELECT ... INTO is not allowed here");
  const query = await bindQuery(select, context);
  const options = { ...asked, repeatable: !hasVolatile(query.plan) };
  return {
    parameterTypes: query.parameterTypes,
    async run({ parameters, environment, client, signal }) {
      if (!options.holdable) checkBlockIsOpen("DECLARE CURSOR", context);
      const [name, command] = [required(declaration.portalname), queryCommand(query, context)];
      const portal = new Portal({ name, statement, command, parameters, environment, options, room: runner });
      await portal.start(client, signal);
      portals.add(name, portal);
      return { tag: "DECLARE CURSOR" };
    },
  };
}

function cursorNamed(name: string, { portals }: StatementContext): Portal {
  const portal = portals.find(name);
  if (portal === undefined) throw new SqlError(SqlState.invalidCursorName, `cursor "${name}" does not exist`);
  return portal;
}

function movementOf({ direction, howMany }: FetchStmt): Movement {
  const count = Number(howMany ?? 0);
  if (direction === "FETCH_ABSOLUTE") return { direction: "absolute", count };
  if (direction === "FETCH_RELATIVE") return { direction: "relative", count };
  return {
    direction: "forward",
    count: (count === ALL ? Infinity : count) * (direction === "FETCH_BACKWARD" ? -1 : 1),
  };
}

/** Without dictionaries, which may be many times the size of a page of rows. */
async function* framesOf(batches: AsyncIterable<Batch>, fields: readonly Field[]): Frames {
  const names = fields.map(({ name }) => name);
  for await (const batch of batches) {
    yield withArena((arena) =>
      encodeFrame(names, new Batch(batch.rows, (index) => plain(batch.column(index), batch.rows, arena))),
    );
  }
}

/** FETCH and MOVE. */
export function fetch(statement: FetchStmt, context: StatementContext): Command {
  const [name, movement] = [required(statement.portalname), movementOf(statement)];
  const found = context.portals.find(name);
  const described = found?.isReady && !statement.ismove ? found : undefined;
  return {
    fields: described?.fields,
    binary: described?.options.binary,
    borrowsFields: true,
    async run({ client, signal }) {
      const portal = cursorNamed(name, context);
      if (portal.fields === undefined || !portal.isReady) {
        throw new SqlError(SqlState.objectNotInPrerequisiteState, `portal "${name}" cannot be run`);
      }
      if (statement.ismove) return { tag: `MOVE ${await portal.move(movement, client, signal)}` };
      checkSameResult(described?.fields, portal.fields);
      return {
        frames: framesOf(portal.fetch(movement, client, signal), portal.fields),
        tag: (rows) => `FETCH ${rows}`,
      };
    },
  };
}

export function closeCursor({ portalname: name }: ClosePortalStmt, context: StatementContext): Command {
  const { portals } = context;
  if (name === undefined) return utility("CLOSE CURSOR ALL", () => portals.removeAll((portal) => !portal.isActive));
  return utility("CLOSE CURSOR", () => {
    if (cursorNamed(name, context).isActive) {
      throw new SqlError(SqlState.invalidCursorState, `cannot drop active portal "${name}"`);
    }
    portals.remove(name);
  });
}
