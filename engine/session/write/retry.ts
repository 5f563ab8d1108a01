// A statement that is a transaction by itself has shown the client nothing before it commits. So where Postgres would
// wait for another writer and then go on, it is run again.
import { SqlError, SqlState } from "../../errors.ts";
import { WRITE_ATTEMPTS_MAX } from "../../limits.ts";
import type { Transactions } from "../transactions.ts";

/** By table: settles when the statements that have lost there have all had their turn. Others wait, so that those can win. */
const turns = new Map<string, Promise<unknown>>();

/** Undefined if it lost to another writer. */
async function attempt<T>(
  work: () => Promise<T>,
  isLast: boolean,
  transactions: Transactions,
  signal: AbortSignal,
): Promise<T | undefined> {
  let isCommitting = false;
  try {
    signal.throwIfAborted();
    const result = await work();
    signal.throwIfAborted();
    isCommitting = true;
    await transactions.commitWrites();
    return result;
  } catch (error) {
    const code = error instanceof SqlError ? error.code : undefined;
    const hasLost = code === SqlState.serializationFailure || (isCommitting && code === SqlState.uniqueViolation);
    if (isLast || !hasLost) throw error;
    return undefined;
  }
}

export async function untilCommitted<T>(
  table: string,
  work: () => Promise<T>,
  transactions: Transactions,
  signal: AbortSignal,
): Promise<T> {
  if (turns.has(table)) {
    await turns.get(table);
    transactions.startOver();
  }
  const first = await attempt(work, false, transactions, signal);
  if (first !== undefined) return first;
  const persist = async (): Promise<T> => {
    for (let attempts = 2; ; attempts++) {
      // The winner's commit may still be on its way to the disk, and so not yet in any snapshot.
      if (attempts > 2) await new Promise((resume) => setTimeout(resume, attempts - 2));
      transactions.startOver();
      const result = await attempt(work, attempts === WRITE_ATTEMPTS_MAX, transactions, signal);
      if (result !== undefined) return result;
    }
  };
  const outcome = (turns.get(table) ?? Promise.resolve()).then(persist);
  const turn = outcome.catch(() => {});
  turns.set(table, turn);
  await turn;
  if (turns.get(table) === turn) turns.delete(table);
  return outcome;
}
