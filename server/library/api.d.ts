// All that the package exports. The build copies this file, so it imports nothing. docs/library.md has examples.

/** By column name. */
export type Row = Record<string, unknown>;

/** Some rows of a result, column by column. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly { readonly name: string; readonly type: string; readonly values: readonly unknown[] }[];
  rows<Shape = Row>(): Shape[];
}

/** What a failed statement rejects with. */
export interface QueryError extends Error {
  /** Postgres's SQLSTATE. */
  readonly code: string;
  readonly detail?: string;
  readonly hint?: string;
}

export interface Notice {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}

export interface OpenOptions {
  /** Of a cloud tier. By default, COLONNADE_CLOUD_TOKEN. */
  readonly token?: string;
  /** By default, one for each core. */
  readonly threads?: number;
  /** In bytes. By default, 2 GB. */
  readonly memory?: number;
  /** The folder of own tables. By default, `.colonnade` in the opened folder. */
  readonly store?: string;
  readonly readOnly?: boolean;
  /** The URL of each schema that is mounted. */
  readonly mounts?: Readonly<Record<string, string>>;
  /** Hears notices, and failures of background work. */
  readonly onNotice?: (notice: Notice) => void;
}

export interface ServeOptions {
  /** By default 127.0.0.1. Any but a loopback address needs a password. */
  readonly host?: string;
  /** By default 5433; 0 picks a free one. */
  readonly port?: number;
  /** By default, COLONNADE_PASSWORD. */
  readonly password?: string;
  /** Paths of PEM files. */
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

export interface Server {
  readonly port: number;
  close(): Promise<void>;
}

export interface AppendOptions {
  /** The column whose values partition the table. It must be the table's, if the table exists. */
  readonly partitionBy?: string;
}

export type Condition =
  | [column: string, op: "eq" | "neq" | "gt" | "gte" | "lt" | "lte", value: unknown]
  | [column: string, op: "in" | "not_in", values: readonly unknown[]]
  | [column: string, op: "between" | "not_between", range: readonly [unknown, unknown]]
  | [column: string, op: "like" | "not_like", pattern: string]
  | [column: string, op: "is_null" | "is_not_null"];

export type Aggregate =
  | readonly [fn: "count"]
  | readonly [fn: "count" | "count_distinct" | "sum" | "avg" | "min" | "max" | "median" | "stddev", column: string];

/** Never changed: each step gives a new query, over the rows of the one before. */
export interface Query {
  filter(...condition: Condition): Query;
  /** Keeps the rows that meet all the conditions of any one group. */
  filterAny(groups: readonly (readonly Condition[])[]): Query;
  select(...columns: string[]): Query;
  /** Gives the columns of `groupBy`, then one for each aggregate. */
  aggregate(aggregates: Readonly<Record<string, Aggregate>>, groupBy?: readonly string[]): Query;
  /** A sort that follows another breaks its ties. */
  sort(column: string, direction?: "asc" | "desc"): Query;
  limit(count: number, offset?: number): Query;
  toSql(): { readonly text: string; readonly values: readonly unknown[] };
  collect<Shape = Row>(): Promise<Shape[]>;
  stream(): AsyncIterable<Batch>;
}

export interface Table extends Query {
  /** Adds all the rows or none. A table that does not exist is made, with the types that the rows have. */
  append(rows: readonly object[], options?: AppendOptions): Promise<void>;
}

/** One session. Calls that overlap take turns. */
export interface Database {
  /** The rows of the last statement. With `values`, for `$1` and on, there may be only one. */
  query<Shape = Row>(sql: string, values?: readonly unknown[]): Promise<Shape[]>;
  /** The rows of a SELECT, made as they are asked for. */
  stream(sql: string, values?: readonly unknown[]): AsyncIterable<Batch>;
  table(name: string, schema?: string): Table;
  /** Makes or replaces a table in memory. */
  fromRows(name: string, rows: readonly object[]): Promise<Table>;
  fromCsv(name: string, text: string): Promise<Table>;
  /** Accepts Postgres clients. */
  serve(options?: ServeOptions): Promise<Server>;
  /** Stops the servers and the threads, which keep the process alive until then. */
  close(): Promise<void>;
}

/** Opens a folder, an `s3://` prefix, or the `https://` URL of a cloud tier. Without a source, nothing outlasts `close`. */
export function open(source?: string, options?: OpenOptions): Promise<Database>;
