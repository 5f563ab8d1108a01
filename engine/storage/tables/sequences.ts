import { SEQUENCE_VALUES_AHEAD } from "../../limits.ts";
import type { Ledger } from "./ledger.ts";
import type { SequenceState } from "./snapshot.ts";

export interface SequenceOptions {
  readonly start: bigint;
  readonly increment: bigint;
  readonly min: bigint;
  readonly max: bigint;
  readonly cycle: boolean;
}

interface Live extends SequenceState {
  /** How many more steps of `increment` the store's record covers, once `recorded` has resolved. */
  readonly spare: bigint;
  readonly increment: bigint;
  readonly recorded: Promise<void>;
}

function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

function nextValue(state: SequenceState | undefined, options: SequenceOptions): bigint | undefined {
  const { start, increment, min, max, cycle } = options;
  const next = state === undefined ? start : state.last + (state.called ? increment : 0n);
  if (next >= min && next <= max) return next;
  if (!cycle) return undefined;
  return increment > 0n ? min : max;
}

/**
 * The counters of sequences, which no rollback sets back. The store records a value some way ahead of the last that
 * was handed out, so few calls wait for a flush, and a crash skips values but repeats none.
 */
export class Sequences {
  private readonly ledger: Pick<Ledger, "current" | "commit" | "own">;
  private readonly live = new Map<string, Live>();

  constructor(ledger: Pick<Ledger, "current" | "commit" | "own">) {
    this.ledger = ledger;
  }

  /** Undefined if it has never been used or set. */
  state(id: string): SequenceState | undefined {
    return this.live.get(id) ?? this.ledger.current.sequences.get(id);
  }

  /** Up to `wanted` values, each `increment` after the other. It stops at the limit, where none is left unless it cycles. */
  take(id: string, options: SequenceOptions, wanted: number): { first: bigint; count: number } {
    const { increment, min, max } = options;
    const first = nextValue(this.state(id), options);
    if (first === undefined) return { first: 0n, count: 0 };
    const left = ((increment > 0n ? max : min) - first) / increment + 1n;
    const count = least(BigInt(wanted), left);
    const last = first + (count - 1n) * increment;
    const known = this.live.get(id);
    if (known?.increment === increment && known.last + increment === first && known.spare >= count) {
      this.live.set(id, { ...known, last, spare: known.spare - count });
    } else {
      const spare = least(count > SEQUENCE_VALUES_AHEAD ? 8n * count : SEQUENCE_VALUES_AHEAD, left - count);
      this.record(id, { last, called: true }, spare, increment);
    }
    return { first, count: Number(count) };
  }

  set(id: string, last: bigint, called: boolean): void {
    this.record(id, { last, called }, 0n, 0n);
  }

  /** Comes before `take`, which must start from what another process has left. */
  async open(): Promise<void> {
    await this.ledger.own();
  }

  /** Resolves once no crash can take back what `take` and `set` have done so far. A commit that used them waits for it. */
  recorded(id: string): Promise<void> | undefined {
    return this.live.get(id)?.recorded;
  }

  forget(ids: readonly string[]): void {
    for (const id of ids) this.live.delete(id);
  }

  /** Records the true values, so that a clean stop leaves no gap. */
  async settle(): Promise<void> {
    const ahead = [...this.live].filter(([id, { spare }]) => spare > 0n && this.ledger.current.sequences.has(id));
    await Promise.all(ahead.map(([id, state]) => this.record(id, state, 0n, 0n)));
  }

  private record(id: string, { last, called }: SequenceState, spare: bigint, increment: bigint): Promise<void> {
    const recorded = this.ledger.commit(() => ({ sequences: [[id, { last: last + spare * increment, called }]] }));
    this.live.set(id, { last, called, spare, increment, recorded });
    recorded.catch(() => {
      // The values that are out stay out, and the next call tries to record them again.
      const known = this.live.get(id);
      if (known?.recorded === recorded) this.live.set(id, { ...known, spare: 0n });
    });
    return recorded;
  }
}
