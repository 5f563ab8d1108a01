// A sort is a family of SQL types with a promise about the values, which lets the grammar rule out overflows.

export const SORTS = {
  /** int2 or int4, within some millions. */
  int: { type: "int", literals: ["1", "0", "2", "3", "-1", "7", "10", "100", "-45"] },
  /** int8, far from its ends. */
  big: { type: "bigint", literals: ["1", "0", "5", "-3", "5000000000"] },
  /** Any integer at all. */
  wide: { type: "bigint", literals: ["1", "2147483647", "-2147483648", "9223372036854775807"] },
  num: { type: "numeric", literals: ["1", "0", "1.50", "-0.25", "100.0", "0.001", "12345678901234567890.5"] },
  /** Far from overflow and underflow, but maybe NaN, infinite or negative zero. */
  float: { type: "float8", literals: ["1", "0", "-0", "0.1", "-2.5", "1000", "NaN", "Infinity"] },
  /** Any float at all. */
  wild: { type: "float8", literals: ["1", "0", "1e308", "5e-324", "-Infinity"] },
  bool: { type: "bool", literals: ["true", "false"] },
  text: { type: "text", literals: ["a", "", "b", "red", "é", " x ", "日本", "10"] },
  bytea: { type: "bytea", literals: ["\\x01", "\\x", "\\x00ff"] },
  uuid: { type: "uuid", literals: ["80000000-0000-0000-0000-000000000000"] },
  date: { type: "date", literals: ["2024-02-29", "2023-12-31", "2024-03-10", "1999-01-31"] },
  time: { type: "time", literals: ["12:00", "00:00", "23:59:59.999999"] },
  stamp: { type: "timestamp", literals: ["2024-01-31 12:00", "2024-03-10 02:30", "1969-12-31 23:59:59.5"] },
  zoned: { type: "timestamptz", literals: ["2024-01-01 00:00Z", "2023-11-05 05:30Z", "2024-03-31 01:00Z"] },
  span: { type: "interval", literals: ["1 day", "24 hours", "1 month", "-90 minutes", "1 year 2 days 0.5 seconds"] },
  ints: { type: "int[]", literals: ["{1}", "{}", "{1,2,3}", "{2,NULL,2}"] },
  texts: { type: "text[]", literals: ["{a}", "{}", "{red,NULL,é}"] },
  /** Its numbers are integers, so equal values read the same. */
  jsonb: { type: "jsonb", literals: ['{"a": 1}', "{}", '{"a": 2, "b": "red"}', "[1, null]", "null"] },
} as const;

export type Sort = keyof typeof SORTS;

/** These have equal values that read differently: 1.0 and 1.00, 0 and -0, a day and 24 hours. */
export const LOOSE_SORTS: readonly Sort[] = ["num", "float", "wild", "span"];

export function quote(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function literal(sort: Sort, text: string | null): string {
  return `${text === null ? "NULL" : quote(text)}::${SORTS[sort].type}`;
}
