import type { Node, TypeCast, VariableSetStmt, VariableShowStmt } from "libpg-query";
import type { Environment } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { integerOf, listOf, nodeAs, required } from "../../sql/ast.ts";
import { errorAt, positioned } from "../../sql/error.ts";
import { fixedZone } from "../../types/datetime/zone.ts";
import { parseValue } from "../../types/registry.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { INTERVAL } from "../../types/type.ts";
import type { Interval } from "../../types/value.ts";
import { type Command, type StatementContext, textFields, textFrames, utility } from "../command.ts";
import { SETTINGS } from "../settings/definitions.ts";
import { TRANSACTION_MODES } from "../settings/settings.ts";
import type { Transactions } from "../transactions.ts";

function constantText(node: Node | undefined): string {
  const { sval, fval } = required(nodeAs(node, "A_Const"));
  return String(integerOf(node) ?? fval?.fval ?? sval?.sval ?? "");
}

/** SET TIME ZONE INTERVAL '…'. */
function zoneOfInterval({ arg }: TypeCast, environment: Environment): string {
  const text = constantText(arg);
  const { months, days, microseconds } = parseValue(text, INTERVAL, environment) as Interval;
  if (months === 0 && days === 0) return fixedZone(Number(microseconds / 1_000_000n)).name;
  throw new SqlError(SqlState.invalidParameterValue, `invalid value for parameter "TimeZone": "INTERVAL '${text}'"`, {
    detail: `Cannot specify ${months === 0 ? "days" : "months"} in time zone interval.`,
  });
}

function listedName(node: Node): string {
  return nodeAs(node, "A_Const")?.sval ? quoteIdentifier(constantText(node)) : constantText(node);
}

export function valueText(name: string, args: readonly Node[], environment: Environment): string {
  if (name.toLowerCase() === "search_path") return args.map(listedName).join(", ");
  if (args.length > 1 && name.toLowerCase() !== "datestyle") {
    throw new SqlError(SqlState.invalidParameterValue, `SET ${name} takes only one argument`);
  }
  return "TypeCast" in args[0] ? zoneOfInterval(args[0].TypeCast, environment) : args.map(constantText).join(", ");
}

/** Why a mode of the transaction can no longer change to `value`, if it cannot. */
function modeConflict(key: string, value: string, { current, settings }: Transactions): string | undefined {
  if (!current.queried) return undefined;
  if (key === "transaction_deferrable") return "SET TRANSACTION [NOT] DEFERRABLE must be called before any query";
  if (value === settings.values[key]) return undefined;
  if (key === "transaction_isolation") return "SET TRANSACTION ISOLATION LEVEL must be called before any query";
  if (key !== "transaction_read_only" || value === "on") return undefined;
  return "transaction read-write mode must be set before any query";
}

export function assign(name: string, text: string | undefined, local: boolean, transactions: Transactions): void {
  const key = name.toLowerCase();
  if (text === undefined && TRANSACTION_MODES.includes(key)) {
    throw new SqlError(SqlState.featureNotSupported, `parameter "${name}" cannot be reset`);
  }
  const settings = transactions.settings.with(name, text, local);
  const conflict = modeConflict(key, settings.values[key], transactions);
  if (conflict !== undefined) throw new SqlError(SqlState.activeSqlTransaction, conflict);
  transactions.settings = settings;
}

/** ISOLATION LEVEL, READ ONLY and the like, which the parser names after their settings. */
export function setModes(modes: readonly Node[] | undefined, transactions: Transactions, prefix = ""): void {
  for (const { defname, arg } of listOf(modes, "DefElem")) {
    assign(prefix + defname, constantText(arg), false, transactions);
  }
}

function warnOutsideBlock(command: string, { transactions, notify }: StatementContext): void {
  if (transactions.current.block !== "none") return;
  const message = `${command} can only be used in transaction blocks`;
  notify("WARNING", { code: SqlState.noActiveSqlTransaction, message });
}

function setSeveral({ name, args }: VariableSetStmt, context: StatementContext): void {
  if (name === "TRANSACTION") warnOutsideBlock("SET TRANSACTION", context);
  else if (name !== "SESSION CHARACTERISTICS") throw notSupported(`SET ${name}`);
  setModes(args, context.transactions, name === "TRANSACTION" ? "" : "default_");
}

function setOne({ kind, name = "", args, is_local: local = false }: VariableSetStmt, context: StatementContext): void {
  const { transactions, environment } = context;
  if (local) warnOutsideBlock("SET LOCAL", context);
  const text =
    kind === "VAR_SET_CURRENT" ? transactions.settings.get(name) : args && valueText(name, args, environment);
  assign(name, text, local, transactions);
}

export function set(statement: VariableSetStmt, context: StatementContext): Command {
  const { kind, args } = statement;
  // libpg-query's grammar allows a parameter here, but Postgres's does not.
  const parameter = args?.map((arg) => nodeAs(arg, "ParamRef")).find(Boolean);
  if (parameter) {
    const message = `syntax error at or near "$${parameter.number}"`;
    throw positioned(errorAt(parameter.location, SqlState.syntaxError, message), context.text);
  }
  return utility(kind?.startsWith("VAR_RESET") ? "RESET" : "SET", () => {
    if (kind === "VAR_RESET_ALL") context.transactions.settings = context.transactions.settings.resetAll();
    else if (kind === "VAR_SET_MULTI") setSeveral(statement, context);
    else setOne(statement, context);
  });
}

function showAll(transactions: Transactions): Command {
  const all = [...SETTINGS.keys()].sort().map((key) => required(SETTINGS.get(key)));
  const names = all.map(({ name }) => name);
  const descriptions = all.map(({ description }) => description);
  const values = (): string[] => names.map((name) => transactions.settings.get(name));
  return {
    fields: textFields("name", "setting", "description"),
    run: () => ({ frames: textFrames(names, values(), descriptions), tag: "SHOW" }),
  };
}

export function show({ name = "" }: VariableShowStmt, { transactions }: StatementContext): Command {
  if (name === "all") return showAll(transactions);
  // An unknown name fails before any row is described.
  transactions.settings.get(name);
  return {
    fields: textFields(SETTINGS.get(name.toLowerCase())?.name ?? name),
    run: () => ({ frames: textFrames([transactions.settings.get(name)]), tag: "SHOW" }),
  };
}
