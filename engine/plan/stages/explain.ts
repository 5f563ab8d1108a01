import type { SortColumn } from "../../columnar/order.ts";
import type { Environment } from "../../environment.ts";
import type { SpillCounters } from "../../exec/spill/space.ts";
import type { TaskReport } from "../../exec/task.ts";
import type { ScanCounters } from "../../formats/format.ts";
import { conjuncts } from "../build.ts";
import type { AggregateCall, Column, Expr, SortKey } from "../expr.ts";
import type { Output } from "../logical.ts";
import { type Operator, operandsOf, operatorsUnder, type PhysicalPlan, type ScanOperator } from "../physical.ts";
import { functionName, printExpr, printFilterGroups } from "../print-expr.ts";

const DELIVERIES = { stream: "Gather", merge: "Merge", whole: "Broadcast", share: "Deal", partition: "Partition" };

export interface ExplainedNode {
  readonly heading: string;
  readonly details: readonly string[];
  /** How many it gave, if they were counted. */
  readonly rows?: number;
  readonly inputs: readonly ExplainedNode[];
}

/** A heading, then details. A detail that is false is left out. */
type Description = [string, ...(string | false)[]];

/** What is known of a plan beyond its operators. */
export interface Findings {
  /** What the tasks counted, if they ran. */
  readonly reports: readonly TaskReport[] | null;
  /** By the id of a remote operator, how the other side runs it. */
  readonly remotes?: ReadonlyMap<number, ExplainedNode>;
  /** By stage, what was spilled of its rows while they were held. */
  readonly held?: ReadonlyMap<number, SpillCounters>;
  /** Says where a stage runs, in place of the words for threads. */
  readonly placeOf?: (stage: number) => string;
}

function sumOf(all: readonly ScanCounters[], counter: keyof ScanCounters): number {
  return all.reduce((sum, counters) => sum + counters[counter], 0);
}

class Explainer {
  private readonly plan: PhysicalPlan;
  private readonly environment: Environment;
  private readonly reports: readonly TaskReport[] | null;
  private readonly findings: Findings;
  private readonly names = new Map<number, string>();
  private readonly shownStages = new Set<number>();

  constructor(plan: PhysicalPlan, environment: Environment, findings: Findings) {
    this.plan = plan;
    this.environment = environment;
    this.reports = findings.reports;
    this.findings = findings;
    for (const { columns } of plan.stages.flatMap((stage) => operatorsUnder(stage.root))) {
      for (const { id, name } of columns) if (!this.names.has(id)) this.names.set(id, name);
    }
  }

  node(operator: Operator): ExplainedNode {
    const remote = this.findings.remotes?.get(operator.id);
    if (remote !== undefined) return remote;
    const [heading, ...details] = this.describe(operator);
    return {
      heading,
      details: [...details, this.spilled(operator)].filter((detail) => detail !== false),
      rows: this.reports?.reduce((sum, report) => sum + (report.rows.get(operator.id) ?? 0), 0),
      inputs: this.below(operator).map((operand) => this.node(operand)),
    };
  }

  source(stage: number): string {
    const threads = this.plan.stages[stage].parallel ? " on all threads" : "";
    return `from stage ${stage + 1}${this.findings.placeOf?.(stage) ?? threads}`;
  }

  private spilled(operator: Operator): string | false {
    const isFirstReader = operator.kind === "exchange" && !this.shownStages.has(operator.stage);
    const all = [
      isFirstReader ? this.findings.held?.get(operator.stage) : undefined,
      ...(this.reports ?? []).map((report) => report.spills.get(operator.id)),
    ];
    const count = (counter: keyof SpillCounters): number => all.reduce((sum, each) => sum + (each?.[counter] ?? 0), 0);
    return count("objects") > 0 && `Spilled: ${count("bytes")} bytes in ${count("objects")} files`;
  }

  private below(operator: Operator): readonly Operator[] {
    if (operator.kind !== "exchange" || this.shownStages.has(operator.stage)) return operandsOf(operator);
    this.shownStages.add(operator.stage);
    return [this.plan.stages[operator.stage].root];
  }

  private readonly print = (expr: Expr): string =>
    printExpr(expr, (id) => this.names.get(id) ?? `#${id}`, this.environment);

  private list(exprs: readonly Expr[]): string {
    return exprs.map(this.print).join(", ");
  }

  private outputs(outputs: readonly Output[]): string {
    return this.list(outputs.map((output) => output.expr));
  }

  private keys(keys: readonly SortKey[]): string {
    const nulls = ({ descending, nullsFirst }: SortKey): string =>
      descending === nullsFirst ? "" : nullsFirst ? " NULLS FIRST" : " NULLS LAST";
    return keys.map((key) => `${this.print(key.expr)}${key.descending ? " DESC" : ""}${nulls(key)}`).join(", ");
  }

  private order(order: readonly SortColumn[], columns: readonly Column[]): string {
    return this.keys(
      order.map((key) => ({ ...key, expr: { kind: "column", type: key.type, args: [], id: columns[key.index].id } })),
    );
  }

  private call(call: Pick<AggregateCall, "function" | "args"> & Partial<AggregateCall>): string {
    const order = call.order?.length ? ` ORDER BY ${this.keys(call.order)}` : "";
    const args = `${call.distinct ? "DISTINCT " : ""}${this.list([...(call.directArgs ?? []), ...call.args])}${order}`;
    return `${functionName(call.function)}(${args})${call.filter ? ` FILTER (${this.print(call.filter)})` : ""}`;
  }

  private calls(calls: readonly { readonly call: Parameters<Explainer["call"]>[0] }[]): string {
    return calls.map(({ call }) => this.call(call)).join(", ");
  }

  private scan({ id, table, columns, request, keyFilters, nearest }: ScanOperator): Description {
    const { filter, schema, limit } = request;
    const planned = this.plan.scans.get(id);
    const all = [
      ...(planned ? [planned.counters] : []),
      ...(this.reports ?? []).flatMap((report) => report.scans.get(id) ?? []),
    ];
    const count = (counter: keyof ScanCounters): number => sumOf(all, counter);
    const analyzed = this.reports !== null;
    return [
      `Scan ${table} [${columns.map((column) => column.name).join(", ")}]${limit === null ? "" : ` limit=${limit}`}`,
      filter !== null && `Filter groups: ${printFilterGroups(filter, schema, this.environment)}`,
      nearest !== undefined &&
        `Index: ${nearest.index} (ivfpq) nearest=${nearest.rows} probes=${nearest.probes || "auto"}` +
          (analyzed ? `; searched ${count("rowsIndexed")} rows` : ""),
      keyFilters.length > 0 &&
        `Join key filters: ${keyFilters.map(({ position }) => schema[position].name).join(", ")}`,
      analyzed && `Bytes read: ${count("bytesRead")} in ${count("reads")} reads; cached columns: ${count("cacheHits")}`,
      analyzed &&
        `Skipped: ${count("filesSkipped")} of ${count("files")} files, ` +
          `${count("rowGroupsSkipped")} of ${count("rowGroups")} row groups, ${count("pagesSkipped")} pages; ` +
          `filter skipped for ${count("rowsUnfiltered")} rows`,
    ];
  }

  private describe(operator: Operator): Description {
    switch (operator.kind) {
      case "scan":
        return this.scan(operator);
      case "exchange": {
        const { partitionKeys } = this.plan.stages[operator.stage];
        const keys = partitionKeys ? ` [${this.list(partitionKeys)}]` : "";
        return [`${DELIVERIES[operator.delivery]}${keys} ${this.source(operator.stage)}`];
      }
      case "values":
        return [`Values count=${operator.rows.length}`];
      case "filter":
        return [`Filter ${this.print(operator.predicate)}`];
      case "project":
        return [`Project [${this.outputs(operator.outputs)}]`];
      case "rewrite":
      case "write":
        return [`Write ${operator.target.format}`];
      case "sample":
        return [`Sample percent=${this.print(operator.percent)}`];
      case "expand":
        return [`Expand [${this.calls(operator.calls)}]`];
      case "aggregate": {
        const { phase, keys, aggregates, groupingSets } = operator;
        const sets = groupingSets?.sets.map((set) => `(${this.outputs(set.map((key) => keys[key]))})`);
        return [
          `Aggregate${phase === "whole" ? "" : ` ${phase}`} [${this.calls(aggregates)}]`,
          keys.length > 0 && `Group by: ${sets?.join(", ") ?? this.outputs(keys)}`,
        ];
      }
      case "window":
        return [
          `Window [${this.calls(operator.calls)}]`,
          operator.partition.length > 0 && `Partition by: ${this.list(operator.partition)}`,
          operator.order.length > 0 && `Order by: ${this.keys(operator.order)}`,
        ];
      case "join": {
        const keys = operator.keys.map(
          (key) => `${this.print(key.left)} ${key.nullsEqual ? "IS NOT DISTINCT FROM" : "="} ${this.print(key.right)}`,
        );
        return [
          `Join ${operator.type} [${keys.join(", ")}]`,
          operator.asOf !== undefined &&
            `Nearest: ${this.print(operator.asOf.left)} ${operator.asOf.op} ${this.print(operator.asOf.right)}`,
          conjuncts(operator.residual).length > 0 && `Residual: ${this.print(operator.residual)}`,
          operator.mark !== null && `Mark: ${this.print(operator.mark.test)}`,
        ];
      }
      case "sort":
        return [`Sort [${this.order(operator.order, operator.columns)}]`];
      case "topN":
        return [
          `TopN count=${operator.count} offset=${operator.offset} [${this.order(operator.order, operator.columns)}]`,
        ];
      case "limit":
        return [
          `Limit count=${operator.count === Infinity ? "all" : operator.count} offset=${operator.offset}${operator.ties ? " with ties" : ""}`,
        ];
      case "recursive":
        return [`Recursive union${operator.distinct ? "" : " all"}`];
      case "number":
        return ["Number rows"];
      case "union":
        return ["Union all"];
      case "remote":
        return ["Remote"];
      case "round":
        return ["Last round"];
    }
  }
}

export function explainPlan(plan: PhysicalPlan, environment: Environment, findings: Findings): ExplainedNode {
  const { root, parallel } = plan.stages[plan.stages.length - 1];
  const explainer = new Explainer(plan, environment, findings);
  const node = explainer.node(root);
  const heading = `Gather ${explainer.source(plan.stages.length - 1)}`;
  return parallel ? { heading, details: [], rows: node.rows, inputs: [node] } : node;
}

export function explainedLines({ heading, details, rows, inputs }: ExplainedNode, indent = ""): string[] {
  return [
    `${indent}${heading}${rows === undefined ? "" : ` (rows=${rows})`}`,
    ...details.map((detail) => `${indent}    ${detail}`),
    ...inputs.flatMap((input) => explainedLines(input, `${indent}  `)),
  ];
}
