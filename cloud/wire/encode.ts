// A request to run a plan, as the server writes it. It is the logical plan itself, with tables by name and
// values as text. request.ts reads it.
import type { Environment } from "../../engine/environment.ts";
import type { RemoteTable } from "../../engine/exec/remote.ts";
import type { Expr } from "../../engine/plan/expr.ts";
import type { LogicalPlan, Scan } from "../../engine/plan/logical.ts";
import { EXCHANGE_VERSION } from "../protocol.ts";
import { encodeCondition, encodeValue } from "./values.ts";

/** Raised whenever a plan, or a message between objects, could mean something else to an older release. */
export const QUERY_WIRE_VERSION = 1;

export const QUERY_PATH = `/${EXCHANGE_VERSION}/query`;
export const CANCEL_PATH = `${QUERY_PATH}/cancel`;

/** `analyze` runs the plan and then describes it. */
export type Mode = "run" | "explain" | "analyze";

function encodeScan(scan: Scan): object {
  const { columns, remote } = scan.table;
  const { name, version } = remote as RemoteTable;
  const filter = scan.filter?.map((group) => group.map((each) => encodeCondition(each, columns[each.column].type)));
  return { ...scan, table: { name, version }, filter: filter ?? null };
}

function replace(_: string, item: unknown): unknown {
  const node = item as LogicalPlan | Expr | null | undefined;
  switch (node?.kind) {
    case "scan":
      return encodeScan(node);
    case "constant":
      return { ...node, value: encodeValue(node.value, node.type) };
    case "in":
      return { ...node, values: node.values.map((value) => encodeValue(value, node.args[0].type)) };
    default:
      return item;
  }
}

/** Leaves out the catalog and the connection: a plan that needs either is not sent. */
function encodeEnvironment(environment: Environment): object {
  const { timeZone, extraFloatDigits, user, database, searchPath, backendPid, settings } = environment;
  const times = {
    transactionStart: `${environment.transactionStart}`,
    statementStart: `${environment.statementStart}`,
  };
  return { timeZone, extraFloatDigits, user, database, searchPath, backendPid, settings, ...times };
}

export function encodeRequest(id: string, mode: Mode, plan: LogicalPlan, environment: Environment): string {
  const head = JSON.stringify({ version: QUERY_WIRE_VERSION, id, mode, environment: encodeEnvironment(environment) });
  return `${head.slice(0, -1)},"plan":${JSON.stringify(plan, replace)}}`;
}

export function encodeCancel(id: string): string {
  return JSON.stringify({ version: QUERY_WIRE_VERSION, id });
}
