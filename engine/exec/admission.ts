// Operators share their quota by spilling, but scans and buffers cannot. So only so many queries run at once.
import { Lane, type MemoryBudget } from "../../wasm/index.ts";
import { ADMISSION_FREE_BYTES_MAX, ADMISSION_RECHECK_MS } from "../limits.ts";
import { type Operator, operatorsUnder, type PhysicalPlan } from "../plan/physical.ts";
import { lanesOf } from "./buffer.ts";
import type { SpillSpace } from "./spill/space.ts";

const KEEPS_ROWS: readonly Operator["kind"][] = ["aggregate", "join", "sort", "topN", "window"];

/** A value as it is read and as it is decoded. Text is a guess. */
const VALUE_BYTES = { fixed: 8, text: 32 };

/** The batches and frames of a task whose operators have many rows: a merge holds a frame of each run. */
const BUSY_TASK_BYTES = 8 * 2 ** 20;

/** A guess at the memory that a plan needs outside the quota: a fragment for each scan, and each operator's grant. */
export function workingBytes({ stages, scans }: PhysicalPlan, slots: number, { grantedBytes }: SpillSpace): number {
  let [total, tableBytes, keepers] = [0, 0, 0];
  for (const { root, parallel } of stages) {
    const tasks = parallel ? slots : 1;
    for (const { id, kind, columns } of operatorsUnder(root)) {
      if (KEEPS_ROWS.includes(kind)) keepers += tasks;
      // What these make is not bounded by any table.
      if (kind === "expand" || kind === "recursive") tableBytes = Infinity;
      const fragments = scans.get(id)?.fragments ?? [];
      if (fragments.length === 0) continue;
      const width = lanesOf(columns).reduce<number>(
        (sum, lane) => sum + (lane === Lane.bytes ? VALUE_BYTES.text : VALUE_BYTES.fixed),
        0,
      );
      total +=
        fragments.reduce((most, { rows }) => Math.max(most, rows), 0) * width * Math.min(tasks, fragments.length);
      tableBytes += fragments.reduce((sum, { rows }) => sum + rows, 0) * width;
    }
  }
  const busyTasks = keepers === 0 ? 0 : stages.some(({ parallel }) => parallel) ? slots : 1;
  return total + keepers * Math.min(grantedBytes, tableBytes) + busyTasks * Math.min(BUSY_TASK_BYTES, tableBytes);
}

/** A query's place in the queue, and then among those that run. */
export interface Ticket {
  /** Resolves when the query may start, or has left. */
  readonly admitted: Promise<void>;
  leave(): void;
}

interface Entry {
  readonly wantedBytes: number;
  /** What it counts for, which is never more than all there is. */
  readonly bytes: number;
  /** Whether it has been waiting for its client since the last call. */
  readonly isIdle: () => boolean;
  readonly admit: () => void;
}

/** Lets queries in, in the order that they came, while their guesses fit. One is always let in. */
export class Admission {
  private readonly bytesMax: number;
  private readonly budget: MemoryBudget;
  private readonly running = new Set<Entry>();
  private readonly waiting = new Set<Entry>();
  private bytes = 0;
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(bytesMax: number, budget: MemoryBudget) {
    this.bytesMax = bytesMax;
    this.budget = budget;
  }

  /** Undefined for a query that is too small to count. */
  enter(bytes: number, isIdle: () => boolean): Ticket | undefined {
    if (bytes <= ADMISSION_FREE_BYTES_MAX) return undefined;
    let admit = (): void => {};
    const admitted = new Promise<void>((resolve) => {
      admit = resolve;
    });
    const entry = { wantedBytes: bytes, bytes: Math.min(bytes, this.bytesMax), isIdle, admit };
    this.waiting.add(entry);
    this.advance();
    return { admitted, leave: () => this.leave(entry) };
  }

  private leave(entry: Entry): void {
    if (this.running.delete(entry)) this.bytes -= entry.bytes;
    this.waiting.delete(entry);
    entry.admit();
    this.advance();
  }

  private start(entry: Entry): void {
    this.waiting.delete(entry);
    this.running.add(entry);
    this.bytes += entry.bytes;
    entry.admit();
  }

  private advance(): void {
    for (const entry of this.waiting) {
      if (this.bytes + entry.bytes > this.bytesMax) break;
      this.start(entry);
    }
    if (this.waiting.size > 0) {
      this.timer ??= setInterval(() => this.recheck(), ADMISSION_RECHECK_MS);
    } else if (this.timer !== undefined) {
      clearInterval(this.timer);
      this.timer = undefined;
    }
  }

  /**
   * Those that run may never end. The next goes in regardless if they all wait for their clients, or if they are few
   * and the budget shows that they took less than was guessed.
   */
  private recheck(): void {
    const [next] = this.waiting;
    const busy = [...this.running].filter((entry) => !entry.isIdle());
    const guessed = busy.reduce((sum, { bytes }) => sum + bytes, next.bytes);
    const hasRoom = guessed <= 2 * this.bytesMax && this.budget.freeBytes >= this.bytesMax + next.wantedBytes;
    if (busy.length === 0 || hasRoom) this.start(next);
    this.advance();
  }
}
