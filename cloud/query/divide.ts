// Divides a stage among jobs by estimated work. Each job gets consecutive parts of the stage's input,
// so the jobs' outputs, one after the other, are in the order that a single thread would give.
import type { Fragment } from "../../engine/formats/format.ts";
import { rowWidth } from "../../engine/plan/cost.ts";
import type { Scan } from "../../engine/plan/logical.ts";
import type { PlannedScan, ScanOperator, Stage } from "../../engine/plan/physical.ts";
import type { Field } from "../../engine/types/type.ts";
import type { Limits } from "../runtime/env.ts";
import { fnv1a } from "../storage/sharding.ts";
import { type Assignment, bytesIn, type Input, type Job, type Piece } from "./job.ts";
import { byWeight } from "./packing.ts";

/** In bytes of columns that take as long to scan: about a read from R2 for a fragment, and a few for a footer. */
const FRAGMENT_WORK = 2 ** 16;
const FILE_WORK = 2 ** 20;

/** What a text counts for. Most that are scanned are codes in a dictionary. */
const TEXT_WORK = 16;

/** The least that a job can be given: a fragment of a scan, or pieces for some exchanges. */
export interface Unit {
  readonly work: number;
  readonly scanned?: { readonly scan: ScanOperator; readonly fragment: Fragment };
  readonly pieces?: ReadonlyMap<number, readonly Piece[]>;
}

/** Formats keep the file that a fragment is of in `object`, or wrap a fragment that does. */
function fileOf(fragment: Fragment | undefined): string | undefined {
  const { object, inner } = (fragment ?? {}) as { object?: { key: string }; inner?: Fragment };
  return object?.key ?? (inner && fileOf(inner));
}

function startsFile(fragment: Fragment, at: number, all: readonly Fragment[]): boolean {
  return at === 0 || fileOf(fragment) !== fileOf(all[at - 1]);
}

function workOf(fragments: readonly Fragment[], read: readonly Field[]): number[] {
  const width = rowWidth(read, TEXT_WORK);
  return fragments.map(
    (fragment, at) => fragment.rows * width + (startsFile(fragment, at, fragments) ? FILE_WORK : FRAGMENT_WORK),
  );
}

export function isLargeScan({ table, positions, filter }: Scan, { fragments }: PlannedScan, limits: Limits): boolean {
  const read = new Set([...positions, ...(filter ?? []).flat().map(({ column }) => column)]);
  const columns = [...read].map((position) => table.columns[position]);
  return workOf(fragments, columns).reduce((sum, work) => sum + work, 0) > limits.smallWorkBytes;
}

export function scanUnits(scan: ScanOperator, fragments: readonly Fragment[]): Unit[] {
  const { positions, schema } = scan.request;
  const read = positions.map((position) => schema[position]);
  return workOf(fragments, read).map((work, at) => ({ work, scanned: { scan, fragment: fragments[at] } }));
}

export function pieceUnits(exchange: number, { pieces }: Input): Unit[] {
  return pieces.map((piece) => ({ work: piece.bytes, pieces: new Map([[exchange, [piece]]]) }));
}

/** A unit for each partition, with that partition of every input. */
export function partitionUnits(inputs: ReadonlyMap<number, Input>): Unit[] {
  const partitions = new Map<number, Map<number, Piece[]>>();
  for (const [exchange, { pieces }] of inputs) {
    for (const piece of pieces) {
      const partition = partitions.get(piece.partition) ?? new Map([...inputs.keys()].map((id) => [id, []]));
      partitions.set(piece.partition, partition);
      partition.get(exchange)?.push(piece);
    }
  }
  return [...partitions]
    .sort(([a], [b]) => a - b)
    .map(([, pieces]) => ({ work: bytesIn([...pieces.values()].map((some) => ({ pieces: some }))), pieces }));
}

/** While there are slots enough, each file has jobs of its own, so that no footer is waited for behind another. */
export function packUnits(units: readonly Unit[], { taskBytes, tasksMax, fragmentSlots }: Limits): Unit[][] {
  const workMax = Math.max(taskBytes, units.reduce((sum, { work }) => sum + work, 0) / tasksMax);
  const files: Unit[][] = [];
  for (const [at, unit] of units.entries()) {
    if (at === 0 || fileOf(unit.scanned?.fragment) !== fileOf(units[at - 1].scanned?.fragment)) files.push([]);
    files[files.length - 1].push(unit);
  }
  const runs = files.length <= fragmentSlots ? files : [units];
  return units.length === 0 ? [[]] : runs.flatMap((run) => byWeight(run, ({ work }) => work, workMax));
}

/** `common` has every exchange, with what all jobs read of it. */
export function jobOf(stage: Stage, index: number, units: readonly Unit[], common: Job["inputs"]): Job {
  const fragments = new Map<number, Fragment[]>();
  for (const { scan, fragment } of units.flatMap(({ scanned }) => scanned ?? [])) {
    fragments.set(scan.id, fragments.get(scan.id) ?? []);
    fragments.get(scan.id)?.push(fragment);
  }
  const inputs = new Map(common);
  for (const [id, [first, ...others]] of common) {
    const own = units.flatMap(({ pieces }) => pieces?.get(id) ?? []);
    if (own.length > 0) inputs.set(id, [{ ...first, pieces: own }, ...others]);
  }
  return { stage, index, fragments, inputs };
}

export function toWorker(job: Job, { workerSlots }: Limits): Assignment {
  return { job, pool: "worker", slot: job.index % workerSlots };
}

/** A job that scans goes to the slot of its first fragment, which is the same for every query. */
export function assign(job: Job, [first]: readonly Unit[], limits: Limits): Assignment {
  if (first?.scanned === undefined) return toWorker(job, limits);
  const { scan, fragment } = first.scanned;
  return { job, pool: "fragment", slot: (fnv1a(scan.table) + fragment.ordinal) % limits.fragmentSlots };
}
