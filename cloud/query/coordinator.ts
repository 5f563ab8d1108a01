// Runs a plan stage by stage. A stage's jobs start only when all their inputs are complete, in replies or in R2.
// So no job waits for another while it has memory, and any job can be repeated: only one attempt's pieces are ever used.
import { emptyReport, type TaskReport } from "../../engine/exec/task.ts";
import { rowWidth } from "../../engine/plan/cost.ts";
import {
  type ExchangeOperator,
  type Operator,
  operandsOf,
  operatorsUnder,
  type PhysicalPlan,
} from "../../engine/plan/physical.ts";
import type { Limits } from "../runtime/env.ts";
import { assign, jobOf, packUnits, partitionUnits, pieceUnits, scanUnits, toWorker, type Unit } from "./divide.ts";
import { type Assignment, bytesIn, concatenated, type Input, type Job, type Outcome, type Output } from "./job.ts";
import { mergeRuns } from "./merge-runs.ts";
import { type Helpers, jobOver, readingAll, reduce } from "./reduce.ts";
import type { Runner } from "./runner.ts";
import { partitionsFor, refine } from "./shuffle.ts";
import type { Trace } from "./trace.ts";

/** Jobs of the last stage that may be ahead of the client. */
const JOBS_AHEAD = 4;

/** Under a LIMIT, each wave of jobs is this many times the one before. */
const WAVE_GROWTH = 4;

/** The memory that a fragment takes. Those of one file share its description. */
const FRAGMENT_BYTES = 100;

/** What a stage's reader asks of it. */
interface Demand extends Pick<Job, "partitions" | "fenced"> {
  /** No rows are read after so many. */
  readonly rows?: number;
}

interface Division {
  readonly assignments: readonly Assignment[];
  /** It is one job, and not worth a call. */
  readonly isSmall: boolean;
}

function isExchange(operator: Operator): operator is ExchangeOperator {
  return operator.kind === "exchange";
}

/** The rows that a LIMIT over an operator can need of it. */
function rowsWanted(reader: Operator | undefined): number | undefined {
  return reader?.kind === "limit" && reader.ties === null ? reader.count + reader.offset : undefined;
}

export class Coordinator {
  private readonly trace: Trace;
  private readonly plan: PhysicalPlan;
  private readonly runner: Runner;
  private readonly limits: Limits;
  private readonly helpers: Helpers;
  private readonly results = new Map<number, Promise<readonly Output[]>>();

  constructor(plan: PhysicalPlan, runner: Runner, trace: Trace, limits: Limits) {
    this.plan = plan;
    this.runner = runner;
    this.trace = trace;
    this.limits = limits;
    const run: Helpers["run"] = (jobs) =>
      runner.dispatch(jobs.map((job, index) => toWorker({ ...job, index }, limits)));
    this.helpers = { limits, run };
  }

  async *frames(): AsyncGenerator<Uint8Array> {
    for (const { fragments } of this.plan.scans.values()) this.runner.hold(fragments.length * FRAGMENT_BYTES);
    const last = this.plan.stages.length - 1;
    const { assignments, isSmall } = await this.divide(last, {});
    if (this.plan.stages[last].parallel && !isSmall) return yield* this.gather(last, assignments);
    const report: TaskReport = (yield* this.runner.stream(assignments[0].job)) ?? emptyReport();
    this.trace.ran(last, [], [report]);
  }

  /** Starts jobs only as the client takes the rows of earlier ones. */
  private async *gather(stage: number, assignments: readonly Assignment[]): AsyncGenerator<Uint8Array> {
    const ahead: Promise<Outcome[]>[] = [];
    for (let [at, next] = [0, 0]; at < assignments.length; at++) {
      for (; next < Math.min(at + JOBS_AHEAD, assignments.length); next++) {
        ahead.push(this.runner.dispatch([assignments[next]]));
        ahead[ahead.length - 1].catch(() => {});
      }
      const [outcome] = await (ahead.shift() as Promise<Outcome[]>);
      this.trace.ran(stage, [assignments[at]], [outcome.report]);
      yield* this.runner.read(outcome);
      this.runner.drop(outcome);
    }
  }

  /** Only a shared CTE has several readers, and they all read it whole. */
  private outputsOf(stage: number, demand: Demand): Promise<readonly Output[]> {
    const outputs = this.results.get(stage) ?? this.runStage(stage, demand);
    this.results.set(stage, outputs);
    return outputs;
  }

  private async runStage(stage: number, demand: Demand): Promise<Output[]> {
    const { rows = Infinity } = demand;
    const { assignments, isSmall } = await this.divide(stage, demand);
    const outputs: Output[] = [];
    for (let size = rows < Infinity ? 1 : Infinity; outputs.length < assignments.length; size *= WAVE_GROWTH) {
      const wave = assignments.slice(outputs.length, outputs.length + size);
      const outcomes = await (isSmall ? this.runner.runHere(wave[0].job) : this.runner.dispatch(wave));
      const reports = outcomes.map(({ report }) => report);
      this.trace.ran(stage, isSmall ? [] : wave, reports);
      for (const { report: _, ...output } of outcomes) outputs.push(output);
      const sofar = concatenated(outputs);
      if (sofar.rows >= rows || sofar.error !== undefined) break;
    }
    return outputs;
  }

  /** Runs the stages that it reads, and then makes its jobs. */
  private async divide(index: number, { partitions, fenced }: Demand): Promise<Division> {
    const stage = this.plan.stages[index];
    const operators = operatorsUnder(stage.root).sort((a, b) => a.id - b.id);
    const inputs = await this.inputsOf(operators, stage.parallel);
    const units = this.unitsOf(operators, inputs);
    const common = new Map(inputs);
    for (const { id, delivery } of operators.filter(isExchange)) {
      const isDealt = delivery === "share" || delivery === "partition";
      if (isDealt) common.set(id, [{ pieces: [], error: inputs.get(id)?.[0].error }]);
    }
    const assignments = (stage.parallel ? packUnits(units, this.limits) : [units]).map((own, at) =>
      assign({ ...jobOf(stage, at, own, common), partitions, fenced }, own, this.limits),
    );
    const work = units.reduce((sum, unit) => sum + unit.work, bytesIn([...common.values()].flat()));
    return { assignments, isSmall: assignments.length === 1 && work <= this.limits.smallWorkBytes };
  }

  /** The operators are in the order of their ids, which is that of a union's inputs. */
  private unitsOf(operators: readonly Operator[], inputs: Job["inputs"]): Unit[] {
    const inputOf = ({ id }: Operator): Input => (inputs.get(id) as Input[])[0];
    const partitioned = operators.filter((each) => isExchange(each) && each.delivery === "partition");
    return operators.flatMap((operator) => {
      if (operator.kind === "scan") return scanUnits(operator, this.plan.scans.get(operator.id)?.fragments ?? []);
      if (operator === partitioned[0]) return partitionUnits(new Map(partitioned.map((p) => [p.id, inputOf(p)])));
      return isExchange(operator) && operator.delivery === "share" ? pieceUnits(operator.id, inputOf(operator)) : [];
    });
  }

  private async inputsOf(operators: readonly Operator[], isParallel: boolean): Promise<Job["inputs"]> {
    const exchanges = operators.filter(isExchange);
    const others = exchanges
      .filter(({ delivery }) => delivery !== "partition")
      .map(async (exchange): Promise<[number, readonly Input[]][]> => {
        const reader = operators.find((operator) => operandsOf(operator).includes(exchange));
        const streams = exchange.delivery === "merge" ? this.runs(exchange) : this.whole(exchange, reader, isParallel);
        return [[exchange.id, await streams]];
      });
    const partitioned = this.partitioned(exchanges.filter(({ delivery }) => delivery === "partition"));
    return new Map((await Promise.all([partitioned, ...others])).flat());
  }

  private async whole(exchange: ExchangeOperator, reader: Operator | undefined, isParallel: boolean): Promise<Input[]> {
    const { stage, delivery } = exchange;
    const rows = delivery === "stream" ? rowsWanted(reader) : undefined;
    const partials = await this.outputsOf(stage, { rows });
    const source = this.plan.stages[stage].root;
    const { outputs, tiers } = await reduce(partials, { reader, exchange, source }, this.helpers);
    this.trace.reduced(stage, partials.length, tiers);
    const all = concatenated(outputs);
    return [isParallel && delivery === "whole" ? await this.broadcast(all, readingAll(exchange, source)) : all];
  }

  /** Every job gets a copy of what is not in R2, and makes a read for each piece that is. So those are made few. */
  private async broadcast(input: Input, exchange: ExchangeOperator): Promise<Input> {
    if (input.error !== undefined) return { pieces: [], error: input.error };
    const { copiedBytes, readBytes, smallWorkBytes } = this.limits;
    const bytes = bytesIn([input]);
    const inline = input.pieces.filter(({ source }) => source instanceof Uint8Array);
    const reads = input.pieces.length - inline.length;
    if (bytesIn([{ pieces: inline }]) <= copiedBytes && reads <= Math.ceil(bytes / readBytes)) return input;
    const job = { ...jobOver(exchange, exchange.id, [input]), index: 0 };
    const [{ pieces, error }] = await (bytes <= smallWorkBytes
      ? this.runner.runHere(job, copiedBytes)
      : this.runner.dispatch([toWorker(job, this.limits)], copiedBytes));
    return { pieces, error };
  }

  private async runs(exchange: ExchangeOperator): Promise<readonly Input[]> {
    const sorted = await this.outputsOf(exchange.stage, { fenced: exchange.order[0] });
    const { runs, ranges } = await mergeRuns(sorted, exchange, this.helpers);
    if (ranges.length > 0) this.trace.note(exchange.stage, `merged in ${ranges.join(", then ")} ranges`);
    return runs;
  }

  private async partitioned(exchanges: readonly ExchangeOperator[]): Promise<[number, readonly Input[]][]> {
    const sizeOf = ({ stage, columns }: ExchangeOperator): number => this.rowsRead(stage) * rowWidth(columns);
    const estimate = exchanges.reduce((sum, exchange) => sum + sizeOf(exchange), 0);
    const count = partitionsFor(estimate, this.limits);
    const dealt = exchanges.map(async (exchange) => {
      const outputs = await this.outputsOf(exchange.stage, { partitions: { total: count, first: 0, count } });
      return { exchange, source: this.plan.stages[exchange.stage], output: concatenated(outputs) };
    });
    const { sides, partitions, levels } = await refine(await Promise.all(dealt), count, this.helpers);
    for (const { stage } of exchanges) this.trace.partitioned(stage, partitions, levels);
    return sides.map(({ exchange, output }) => [exchange.id, [output]]);
  }

  /** Of the largest scan that a stage depends on: seldom less than it yields. */
  private rowsRead(stage: number): number {
    const rowsOf = (operator: Operator): number =>
      isExchange(operator)
        ? this.rowsRead(operator.stage)
        : (this.plan.scans.get(operator.id)?.fragments ?? []).reduce((sum, { rows }) => sum + rows, 0);
    return Math.max(...operatorsUnder(this.plan.stages[stage].root).map(rowsOf));
  }
}
