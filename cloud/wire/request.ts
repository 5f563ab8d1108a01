// Reads what encode.ts writes, and refuses anything else with an error that says where it is wrong.
import * as v from "valibot";
import type { Table } from "../../engine/catalog/relation.ts";
import type { Environment } from "../../engine/environment.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { LogicalPlan, Scan } from "../../engine/plan/logical.ts";
import { linkReaders } from "../../engine/plan/rules/link-readers.ts";
import { transformUp } from "../../engine/plan/walk.ts";
import { checkPlan } from "./check-plan.ts";
import { type Mode, QUERY_WIRE_VERSION } from "./encode.ts";
import { natural, type Schema } from "./expr-schema.ts";
import { demand, malformed } from "./faults.ts";
import { plan, type WireScan } from "./plan-schema.ts";
import { decodeCondition } from "./values.ts";

export interface QueryRequest {
  /** What a cancel names it by. */
  readonly id: string;
  readonly mode: Mode;
  readonly environment: Environment;
  readonly plan: LogicalPlan;
}

export type FindTable = (name: string, version: string) => Promise<Table>;

const instant = v.pipe(
  v.string(),
  v.regex(/^-?\d{1,18}$/),
  v.transform((digits) => BigInt(digits)),
);

const environment: Schema<Environment> = v.strictObject({
  timeZone: v.string(),
  extraFloatDigits: v.pipe(v.number(), v.integer(), v.minValue(-15), v.maxValue(3)),
  transactionStart: instant,
  statementStart: instant,
  user: v.string(),
  database: v.string(),
  searchPath: v.array(v.string()),
  backendPid: natural,
  settings: v.record(v.string(), v.string()),
});

const named = { version: v.number(), id: v.pipe(v.string(), v.uuid()) };
const cancelSchema = v.strictObject(named);
const querySchema = v.strictObject({ ...named, mode: v.picklist(["run", "explain", "analyze"]), environment, plan });

export function checkVersion(version: unknown): void {
  if (version === QUERY_WIRE_VERSION) return;
  throw new SqlError(SqlState.protocolViolation, `query wire version ${JSON.stringify(version)} is not supported`, {
    detail: `The cloud tier speaks version ${QUERY_WIRE_VERSION}.`,
    hint: "Run the same release of Colonnade on the server and in the cloud.",
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw malformed("it is not JSON");
  }
}

function read<T>(schema: Schema<T>, text: string): T {
  const json = parseJson(text);
  demand(typeof json === "object" && json !== null && "version" in json, "it has no version");
  checkVersion(json.version);
  const result = v.safeParse(schema, json, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw malformed(`at ${v.getDotPath(issue)}: ${issue.message.slice(0, 400)}`);
}

function withTable(scan: WireScan, table: Table): Scan {
  const filter = scan.filter?.map((group) =>
    group.map((condition) => {
      demand(condition.column < table.columns.length, `table "${table.name}" has no column ${condition.column}`);
      return decodeCondition(condition, table.columns[condition.column].type);
    }),
  );
  return { ...scan, table, filter: filter ?? null };
}

async function withTables(shaped: LogicalPlan, findTable: FindTable): Promise<LogicalPlan> {
  const scans: LogicalPlan[] = [];
  transformUp(shaped, (node) => {
    if (node.kind === "scan") scans.push(node);
    return node;
  });
  const resolved = new Map<LogicalPlan, Scan>();
  for (const node of scans) {
    const scan = node as unknown as WireScan;
    resolved.set(node, withTable(scan, await findTable(scan.table.name, scan.table.version)));
  }
  return transformUp(shaped, (node) => resolved.get(node) ?? node);
}

export async function decodeRequest(text: string, findTable: FindTable): Promise<QueryRequest> {
  const request = read(querySchema, text);
  const resolved = await withTables(request.plan, findTable);
  checkPlan(resolved);
  return { ...request, plan: linkReaders(resolved) };
}

/** The id of the query to cancel. */
export function decodeCancel(text: string): string {
  return read(cancelSchema, text).id;
}
