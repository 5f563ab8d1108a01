// Seeded histories of writes. Each statement has one right answer, whatever the order in which a table keeps its rows.
import { Random } from "../generator/random.ts";

const SET_UP = [
  "DROP TABLE IF EXISTS a, b",
  "CREATE TABLE a (k int PRIMARY KEY, u text UNIQUE, n int NOT NULL DEFAULT 0 CHECK (n < 900), d numeric(9,2), g bigint GENERATED ALWAYS AS (k * 2::bigint + n) STORED)",
  "CREATE TABLE b (k int, t text DEFAULT 'none', day date)",
];

function digest(table: string): string {
  return `SELECT count(*), md5(string_agg(${table}::text, ';' ORDER BY ${table}::text)) FROM ${table}`;
}

/** The rows of RETURNING come in no promised order. */
function sorted(write: string, columns = "*"): string {
  return `WITH w AS (${write} RETURNING ${columns}) SELECT count(*), md5(string_agg(w::text, ';' ORDER BY w::text)) FROM w`;
}

class History {
  private readonly random: Random;
  private inBlock = false;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  /** A statement, and what has to follow it. */
  next(): string[] {
    const { random } = this;
    const statement = random.weighted<() => string | string[]>([
      [6, () => this.insert()],
      [5, () => this.update()],
      [3, () => this.delete()],
      [1, () => this.merge()],
      [1, () => this.alter()],
      [3, () => this.control()],
      [3, () => digest(random.pick(["a", "b"]))],
    ])();
    if (Array.isArray(statement)) return statement;
    // If it fails, so does the second savepoint, and the block goes on from the first.
    return this.inBlock ? ["SAVEPOINT guard", statement, "SAVEPOINT guard", "ROLLBACK TO guard"] : [statement];
  }

  private key(): number {
    return this.random.between(1, this.random.chance(0.7) ? 40 : 9000);
  }

  private condition(): string {
    const { random } = this;
    const key = this.key();
    const range = `k BETWEEN ${key} AND ${key + random.pick([5, 500, 6000])}`;
    return random.pick([
      `k = ${key}`,
      range,
      `k % ${random.between(2, 9)} = 1`,
      `k IN (SELECT k + 1 FROM b WHERE ${range})`,
    ]);
  }

  private rows(): string {
    const { random } = this;
    const first = this.key();
    if (random.chance(0.2)) {
      return `SELECT s, NULL, s % 50, s / 3.0 FROM generate_series(${first}, ${first + random.pick([30, 5000])}) s`;
    }
    const row = (key: number): string => {
      const n = random.weighted([
        [12, String(random.between(0, 99))],
        [3, "DEFAULT"],
        [1, "NULL"],
        [1, "950"],
      ] as const);
      return `(${key}, ${random.pick(["NULL", `'u${key}'`, `'u${this.key()}'`])}, ${n}, ${random.pick(["NULL", "1.005", "-7"])})`;
    };
    return `VALUES ${random.several(1, 4, (at) => row(first + at)).join(", ")}`;
  }

  private insert(): string {
    const { random } = this;
    if (random.chance(0.3))
      return `INSERT INTO b (k, day) SELECT k, date '2025-01-01' + n FROM a WHERE ${this.condition()}`;
    const conflict = random.pick([
      "",
      " ON CONFLICT DO NOTHING",
      " ON CONFLICT (k) DO UPDATE SET n = (a.n + excluded.n) % 800, d = excluded.d",
      " ON CONFLICT (k) DO UPDATE SET d = a.d + 1 WHERE a.n < excluded.n",
    ]);
    const insert = `INSERT INTO a (k, u, n, d) ${this.rows()}${conflict}`;
    return random.chance(0.5) ? sorted(insert, "*, old.n AS was") : insert;
  }

  private update(): string {
    const where = `WHERE ${this.condition()}`;
    return this.random.pick([
      `UPDATE a SET n = (n + 7) % 800, d = coalesce(d, 0) + 0.5 ${where}`,
      sorted(`UPDATE a SET (n, u) = (DEFAULT, NULL) ${where}`, "old.u, new.g"),
      `UPDATE a SET k = ${this.key()} WHERE k = ${this.key()}`,
      `UPDATE a SET u = 'u${this.key()}', n = n + 450 WHERE k = ${this.key()}`,
      `UPDATE a SET n = c.rows % 800 FROM (SELECT k AS key, count(*) AS rows FROM b GROUP BY k) c ${where} AND k = key`,
      `UPDATE b SET t = (SELECT u FROM a WHERE a.k = b.k), day = day + 1 ${where}`,
    ]);
  }

  private delete(): string {
    const { random } = this;
    const plain = `DELETE FROM ${random.pick(["a", "b"])} WHERE ${this.condition()}`;
    return random.weighted([
      [4, plain],
      [3, sorted(plain)],
      [2, `DELETE FROM b USING a WHERE a.k = b.k AND a.n > ${random.between(0, 60)}`],
      [2, `WITH gone AS (DELETE FROM a WHERE ${this.condition()} RETURNING k, u) INSERT INTO b (k, t) TABLE gone`],
      [0.5, `TRUNCATE ${random.pick(["a", "b", "a, b"])}`],
    ]);
  }

  private merge(): string {
    return [
      `MERGE INTO a USING (SELECT k AS key, count(*) % 800 AS rows FROM b WHERE ${this.condition()} GROUP BY k) s ON k = key`,
      "WHEN MATCHED AND n > 40 THEN DELETE WHEN MATCHED THEN UPDATE SET n = rows",
      "WHEN NOT MATCHED THEN INSERT (k, n) VALUES (key, rows)",
    ].join(" ");
  }

  private alter(): string {
    const { random } = this;
    const column = `x${random.between(1, 2)}`;
    const table = random.pick(["a", "b"]);
    return `ALTER TABLE ${table} ${random.pick([
      `ADD ${column} int2 DEFAULT ${random.between(1, 9)}`,
      `ADD ${column} int4`,
      `DROP IF EXISTS ${column}`,
      `ALTER ${column} TYPE ${random.pick(["int8", "numeric", "int4 USING k % 5"])}`,
      `ALTER ${column} SET DEFAULT ${random.between(10, 19)}`,
      `RENAME ${column} TO x${random.between(1, 2)}`,
    ])}`;
  }

  private control(): string[] {
    const { random } = this;
    const statement = this.inBlock
      ? random.pick(["COMMIT", "COMMIT", "ROLLBACK", "SAVEPOINT s", "ROLLBACK TO s"])
      : random.weighted([
          [4, "BEGIN"],
          [1, "CHECKPOINT"],
          [1, "VACUUM a, b"],
        ] as const);
    this.inBlock = /BEGIN| s$/.test(statement);
    return statement === "BEGIN" ? [statement, "SAVEPOINT s"] : [statement];
  }
}

/** As a transcript without its answers. */
export function history(seed: number, length: number): string {
  const source = new History(seed);
  const statements = Array.from({ length }, () => source.next()).flat();
  return [...SET_UP, ...statements, "COMMIT", digest("a"), digest("b")].map((sql) => `> query ${sql}\n`).join("");
}
