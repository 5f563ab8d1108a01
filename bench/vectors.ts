// Nearest-neighbour search: the exact scan beside DuckDB's, then the index beside the exact scan.
// VECTOR_ROWS=20000 runs a tenth of the size.
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import { type Engine, openColonnade, openDuckDb, quoted, withDuckDb } from "./engines.ts";
import { median } from "./table.ts";

const ROWS = Number(process.env.VECTOR_ROWS ?? 200_000);
const DIMENSION = 128;
const CLUSTERS = 500;
const QUERIES = 50;
const FILE = "embeddings.parquet";

/** Points in overlapping clusters, as embeddings are. Those past `ROWS` serve as queries. */
function points(from: number, to: number): string {
  const uniform = (seed: string): string => `(hash(${seed} * ${DIMENSION} + d) % 20001)::float / 10000`;
  const float = `(${uniform(`(hash(id) % ${CLUSTERS})`)} + ${uniform(`(id + ${CLUSTERS})`)} - 2)::float`;
  return `SELECT id::int AS id, [${float} FOR d IN range(${DIMENSION})] AS v FROM range(${from}, ${to}) t(id)`;
}

interface Searches {
  readonly milliseconds: number;
  readonly ids: readonly (string | null)[][];
}

/** The second of two passes: the first fills caches and builds the index. */
async function search(
  engine: Engine,
  queries: readonly string[],
  from: string,
  distance: (query: string) => string,
): Promise<Searches> {
  const times: number[] = [];
  const ids: (string | null)[][] = [];
  for (const query of [...queries, ...queries]) {
    const start = performance.now();
    ids.push((await engine.query(`SELECT id FROM ${from} ORDER BY ${distance(query)} LIMIT 10`)).flat());
    times.push(performance.now() - start);
  }
  return { milliseconds: median(times.slice(queries.length)), ids: ids.slice(queries.length) };
}

function recall(found: Searches, exact: Searches): number {
  return (
    found.ids.flatMap((ids, at) => ids.filter((id) => exact.ids[at].includes(id))).length / exact.ids.flat().length
  );
}

async function compare(own: Engine, peer: Engine): Promise<string[]> {
  const queries = (await peer.query(`SELECT v::text FROM (${points(ROWS, ROWS + QUERIES)})`)).map(
    ([text]) => `'${text}'`,
  );
  await peer.query(`CREATE TABLE items AS SELECT id, v::float[${DIMENSION}] AS v FROM embeddings`);
  await own.query(`CREATE TABLE items AS SELECT id, v::vector(${DIMENSION}) AS v FROM embeddings`);
  await own.query("CHECKPOINT");
  const ownSearch = (): Promise<Searches> => search(own, queries, "items", (query) => `v <-> ${query}`);
  const peers = await search(peer, queries, "items", (query) => `array_distance(v, ${query}::float[${DIMENSION}])`);
  const exact = await ownSearch();
  await own.query("CREATE INDEX ON items USING ivfpq (v vector_l2_ops)");
  const indexed = await ownSearch();
  console.log(`\nThe 10 nearest of ${ROWS} vectors of ${DIMENSION} floats\n\n| Search | ms | Recall |\n|---|--:|--:|`);
  for (const [name, each] of Object.entries({ DuckDB: peers, Exact: exact, Index: indexed })) {
    console.log(`| ${name} | ${each.milliseconds.toFixed(2)} | ${recall(each, peers).toFixed(3)} |`);
  }
  return recall(exact, peers) === 1 ? [] : ["Vectors: the exact search finds other rows"];
}

export async function measureVectors(): Promise<string[]> {
  const source = await cachedFolder(`vectors-${ROWS}`, (target) =>
    withDuckDb(async (connection) => {
      await connection.run(`COPY (${points(0, ROWS)}) TO ${quoted(join(target, FILE), "'")} (ROW_GROUP_SIZE 20480)`);
    }),
  );
  const folder = mkdtempSync(join(tmpdir(), "colonnade-vectors-"));
  copyFileSync(join(source, FILE), join(folder, FILE));
  const peer = await openDuckDb(source);
  const own = await openColonnade(folder);
  try {
    return await compare(own, peer);
  } finally {
    await Promise.all([own.close(), peer.close()]);
    rmSync(folder, { recursive: true });
  }
}
