// Compares generated queries with live Postgres: `npm run test:generated -- --seed 1 --count 20000`.
import { parseArgs } from "node:util";
import type { Client } from "pg";
import { type Answer, ask, type Difference, judge } from "./compare.ts";
import { makeStatement, type Statement } from "./grammar/statement.ts";
import { Random } from "./random.ts";
import { type Clients, Servers } from "./servers.ts";
import { shrink, type Trial, trialOf } from "./shrink.ts";
import { makeTables } from "./tables.ts";

const QUERY_CANCELED = "57014";
const PROGRESS_QUERIES = 1000;

const { values: flags } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    count: { type: "string", default: "1000" },
    first: { type: "string", default: "0" },
    faults: { type: "string", default: "1" },
    connections: { type: "string", default: "1" },
    port: { type: "string", default: "5418" },
    print: { type: "boolean", default: false },
  },
});
const interruption = new AbortController();
const seed = Number(flags.seed);
const tables = makeTables(seed);
const tally = { next: Number(flags.first), agreed: 0, differed: 0, outcomes: new Map<string, number>() };

/** Shrinks a statement on which the subject differs, and describes the result. */
async function explain(statement: Statement, found: Difference, postgres: Client, subject: Client): Promise<string> {
  let smallest = found;
  const fails = async (trial: Trial): Promise<boolean> => {
    const expected = await ask(postgres, trial);
    if (expected.code === QUERY_CANCELED) return false;
    const difference = await judge(postgres, trial, expected, await ask(subject, trial));
    if (difference?.kind !== found.kind) return false;
    smallest = difference;
    return true;
  };
  const { text } = await shrink(statement, fails);
  return `${found.kind}\n${text};\n${smallest.detail}\n`;
}

function outcomeOf({ code, rows }: Answer): string {
  if (code === QUERY_CANCELED) return "not counted, too slow for Postgres";
  if (code) return `error ${code}`;
  return rows.length > 0 ? "rows" : "no rows";
}

function report(): void {
  const outcomes = [...tally.outcomes].sort(([, a], [, b]) => b - a).map(([outcome, times]) => `${outcome}: ${times}`);
  console.log(`Seed ${seed}: ${tally.agreed} agree, ${tally.differed} differ (${outcomes.join("; ")})`);
}

async function check(index: number, { postgres, subjects }: Clients): Promise<void> {
  const statement = makeStatement(tables, new Random(seed, index));
  const trial = trialOf(statement);
  const expected = await ask(postgres, trial);
  const outcome = outcomeOf(expected);
  tally.outcomes.set(outcome, (tally.outcomes.get(outcome) ?? 0) + 1);
  if (flags.print) console.log(`-- Query ${index}: ${expected.message ?? outcome}\n${trial.text};`);
  if (expected.code === QUERY_CANCELED) return;
  const answers = await Promise.all(subjects.map(({ client }) => ask(client, trial)));
  for (const [at, { threads, client }] of subjects.entries()) {
    const difference = await judge(postgres, trial, expected, answers[at]);
    if (difference === undefined) continue;
    tally.differed++;
    console.log(`Query ${index}, --threads ${threads}: ${await explain(statement, difference, postgres, client)}`);
    return;
  }
  if (++tally.agreed % PROGRESS_QUERIES === 0) report();
}

async function checkUntilDone(clients: Clients): Promise<void> {
  while (tally.agreed + tally.differed < Number(flags.count) && tally.differed < Number(flags.faults)) {
    if (interruption.signal.aborted) return;
    await check(tally.next++, clients);
  }
}

const servers = new Servers(Number(flags.port));
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => interruption.abort());
}
try {
  await servers.start(tables, seed);
  await Promise.all(Array.from({ length: Number(flags.connections) }, () => servers.connect().then(checkUntilDone)));
  process.exitCode = tally.differed > 0 || interruption.signal.aborted ? 1 : 0;
} finally {
  report();
  await servers.stop();
}
