import { ARGUMENTS_MAX, NAME_BYTES_MAX } from "../../limits.ts";
import { INERT } from "./inert.ts";
import {
  anyText,
  boolean,
  dateStyle,
  duration,
  encoding,
  integer,
  nameList,
  oneOf,
  only,
  type Parser,
  printableName,
  timeZone,
} from "./parsers.ts";

export interface Setting {
  /** In the letter case that SHOW and ParameterStatus use. */
  readonly name: string;
  readonly initial: string;
  readonly description: string;
  /** Absent if the setting cannot be changed. */
  readonly parse?: Parser;
  /** Whether the client is told of each change. */
  readonly reported?: boolean;
}

/** Least severe first. */
export const MESSAGE_LEVELS = ["debug5", "debug4", "debug3", "debug2", "debug1", "log", "notice", "warning", "error"];

const isolation = oneOf("serializable", "repeatable read", "read committed", "read uncommitted");
const intervalStyle = oneOf("postgres", "postgres_verbose", "sql_standard", "iso_8601");
const cLocale = only(anyText, "C", "POSIX");

type Row = readonly [name: string, initial: string, description: string, parse?: Parser];

const REPORTED: readonly Row[] = [
  ["application_name", "", "The client's name for itself.", printableName],
  ["client_encoding", "UTF8", "The client's character set.", encoding],
  ["DateStyle", "ISO, MDY", "How dates are written and read.", dateStyle],
  ["default_transaction_read_only", "off", "Whether new transactions are read-only.", boolean],
  ["in_hot_standby", "off", "Whether the server is a standby."],
  ["integer_datetimes", "on", "Whether times are held as integers."],
  ["IntervalStyle", "postgres", "How intervals are written.", intervalStyle],
  ["search_path", '"$user", public', "The schemas in which a bare name is looked for.", nameList],
  ["server_encoding", "UTF8", "The server's character set."],
  ["server_version", "18.4", "The version of Postgres whose behaviour is followed."],
  ["session_authorization", "", "The user who connected.", anyText],
  ["is_superuser", "on", "Whether the user may do everything."],
  ["standard_conforming_strings", "on", "Whether a backslash in a string is plain.", only(boolean, "on")],
  ["TimeZone", "UTC", "The zone in which instants are written and read.", timeZone],
];

const UNREPORTED: readonly Row[] = [
  ["array_nulls", "on", "Whether NULL in an array's text is a null.", only(boolean, "on")],
  ["backslash_quote", "safe_encoding", "Whether \\' is allowed in a string.", only(anyText, "safe_encoding", "on")],
  ["block_size", "8192", "Bytes in the pages that sizes are counted in."],
  ["bytea_output", "hex", "How bytea is written.", oneOf("escape", "hex")],
  ["client_min_messages", "notice", "The least severe message that is sent.", oneOf(...MESSAGE_LEVELS)],
  ["default_table_access_method", "heap", "The kind of new tables.", only(anyText, "heap")],
  ["default_tablespace", "", "Where new tables are kept.", only(anyText, "", "pg_default")],
  ["default_with_oids", "off", "Whether new tables have an oid column.", only(boolean, "off")],
  ["default_transaction_deferrable", "off", "Whether new transactions are deferrable.", boolean],
  ["default_transaction_isolation", "read committed", "The isolation level of new transactions.", isolation],
  ["enable_indexscan", "on", "Whether searches may use a vector index.", boolean],
  ["extra_float_digits", "1", "Above zero, floats are written exactly; otherwise rounded.", integer(-15, 3)],
  ["idle_in_transaction_session_timeout", "0", "How long a transaction may be idle.", duration],
  ["idle_session_timeout", "0", "How long a session may be idle.", duration],
  [
    "ivfpq.probes",
    "0",
    "Lists that a vector search reads in each row group; 0 leaves it to the index.",
    integer(0, 32768),
  ],
  ["lc_collate", "C", "The locale that orders text."],
  ["lc_ctype", "C", "The locale that classifies characters."],
  ["lc_messages", "C", "The language of messages.", cLocale],
  ["lc_monetary", "C", "The locale of amounts of money.", cLocale],
  ["lc_numeric", "C", "The locale of numbers.", cLocale],
  ["lc_time", "C", "The locale of dates and times.", cLocale],
  ["listen_addresses", "", "The address that the server listens on."],
  ["max_connections", "100", "Clients that may be logged in at once."],
  ["max_function_args", String(ARGUMENTS_MAX), "Arguments of a function."],
  ["max_identifier_length", String(NAME_BYTES_MAX), "Bytes in a name."],
  ["max_index_keys", "32", "Columns in a key."],
  ["max_prepared_transactions", "0", "Transactions prepared for a two-phase commit."],
  ["password_encryption", "scram-sha-256", "How passwords are kept.", only(anyText, "scram-sha-256")],
  ["port", "5433", "The port that the server listens on."],
  ["quote_all_identifiers", "off", "Whether definitions quote every name.", only(boolean, "off")],
  ["role", "none", "The role in use.", anyText],
  ["server_version_num", "180004", "The server version as a number."],
  ["session_replication_role", "origin", "Which triggers fire.", only(anyText, "origin")],
  ["ssl", "off", "Whether the server offers TLS."],
  ["statement_timeout", "0", "How long a statement may run.", duration],
  ["timezone_abbreviations", "Default", "The set of zone abbreviations.", only(anyText, "Default")],
  ["transform_null_equals", "off", "Whether = NULL means IS NULL.", only(boolean, "off")],
  ["transaction_deferrable", "off", "Whether this transaction is deferrable.", boolean],
  ["transaction_isolation", "read committed", "The isolation level of this transaction.", isolation],
  ["transaction_read_only", "off", "Whether this transaction is read-only.", boolean],
  ["transaction_timeout", "0", "How long a transaction may last.", only(duration, "0")],
];

function entries(rows: readonly Row[], reported: boolean): [string, Setting][] {
  return rows.map(([name, initial, description, parse]) => [
    name.toLowerCase(),
    { name, initial, description, parse, reported },
  ]);
}

/** By lowercase name. */
export const SETTINGS: ReadonlyMap<string, Setting> = new Map([
  ...entries(REPORTED, true),
  ...entries(UNREPORTED, false),
  ...entries(
    INERT.map(([name, initial, parse]) => [name, initial, "Accepted, and has no effect.", parse]),
    false,
  ),
]);
