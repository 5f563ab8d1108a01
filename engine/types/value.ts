// Single values, for constants, parameters and functions without a kernel. All are plain data.

/** `coefficient / 10^scale`, shown with `scale` (never negative) fraction digits. */
export interface Decimal {
  readonly coefficient: bigint;
  readonly scale: number;
}

export type Numeric = Decimal | "NaN" | "Infinity" | "-Infinity";

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly microseconds: bigint;
}

export interface TimeWithZone {
  readonly microseconds: bigint;
  /** Seconds east of UTC. */
  readonly offset: number;
}

export type JsonNode = null | boolean | string | Decimal | readonly JsonNode[] | ReadonlyMap<string, JsonNode>;

/** Wrapped, so that JSON's null differs from SQL's. Maps keep their keys in jsonb's order. */
export interface Jsonb {
  readonly root: JsonNode;
}

export interface SqlArray {
  /** None for an empty array. */
  readonly dimensions: readonly { readonly length: number; readonly lowerBound: number }[];
  /** In row-major order. */
  readonly elements: readonly Value[];
}

export interface SqlRecord {
  readonly fields: readonly Value[];
}

/** How each type's non-NULL values are held. The keys are the types' names in pg_type. */
export interface ValueByType {
  bool: boolean;
  int2: number;
  int4: number;
  int8: bigint;
  oid: number;
  regclass: number;
  regcollation: number;
  regnamespace: number;
  regoper: number;
  regoperator: number;
  regproc: number;
  regprocedure: number;
  regrole: number;
  regtype: number;
  xid: number;
  float4: number;
  float8: number;
  numeric: Numeric;
  text: string;
  varchar: string;
  bpchar: string;
  name: string;
  char: string;
  /** A quoted literal, or a parameter, whose type the binder has yet to settle. */
  unknown: string;
  void: string;
  bytea: Uint8Array;
  uuid: Uint8Array;
  /** Its floats, little-endian. */
  vector: Uint8Array;
  /** Days since 2000-01-01. The least and greatest i32 are the infinities. */
  date: number;
  /** Microseconds since midnight. */
  time: bigint;
  timetz: TimeWithZone;
  /** Microseconds since 2000-01-01. The least and greatest i64 are the infinities. */
  timestamp: bigint;
  timestamptz: bigint;
  interval: Interval;
  json: string;
  jsonb: Jsonb;
  /** Its canonical text. */
  jsonpath: string;
  /** Its label. Each of these types has a name of its own in pg_type. */
  enum: string;
  aclitem: string;
  inet: string;
  /** Eight bytes, the most significant first. */
  pg_lsn: Uint8Array;
  pg_node_tree: string;
  pg_ndistinct: string;
  pg_dependencies: string;
  pg_mcv_list: string;
  array: SqlArray;
  record: SqlRecord;
}

export type Datum = ValueByType[keyof ValueByType];

/** `null` is SQL's NULL. */
export type Value = Datum | null;
