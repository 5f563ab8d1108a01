import { NAME_BYTES_MAX } from "../../limits.ts";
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
const noTimeout = only(duration, "0");

type Row = readonly [name: string, initial: string, description: string, parse?: Parser];

const REPORTED: readonly Row[] = [
  ["application_name", "", "The client's name for itself.", printableName],
  ["client_encoding", "UTF8", "The client's character set.", only(encoding, "UTF8", "SQL_ASCII")],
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
  ["bytea_output", "hex", "How bytea is written.", oneOf("escape", "hex")],
  ["client_min_messages", "notice", "The least severe message that is sent.", oneOf(...MESSAGE_LEVELS)],
  ["default_transaction_deferrable", "off", "Whether new transactions are deferrable.", boolean],
  ["default_transaction_isolation", "read committed", "The isolation level of new transactions.", isolation],
  ["extra_float_digits", "1", "Above zero, floats are written exactly; otherwise rounded.", integer(-15, 3)],
  ["idle_in_transaction_session_timeout", "0", "How long a transaction may be idle.", noTimeout],
  ["idle_session_timeout", "0", "How long a session may be idle.", noTimeout],
  ["jit", "off", "Whether queries may be compiled. None is.", boolean],
  ["lc_messages", "C", "The language of messages.", cLocale],
  ["lc_monetary", "C", "The locale of amounts of money.", cLocale],
  ["lc_numeric", "C", "The locale of numbers.", cLocale],
  ["lc_time", "C", "The locale of dates and times.", cLocale],
  ["lock_timeout", "0", "How long to wait for a lock. No statement takes one.", duration],
  ["max_identifier_length", String(NAME_BYTES_MAX), "Bytes in a name."],
  ["max_index_keys", "32", "Columns in a key."],
  ["role", "none", "The role in use.", anyText],
  ["row_security", "on", "Whether row security applies. No table has a policy.", boolean],
  ["server_version_num", "180004", "The server version as a number."],
  ["statement_timeout", "0", "How long a statement may run.", duration],
  ["transaction_deferrable", "off", "Whether this transaction is deferrable.", boolean],
  ["transaction_isolation", "read committed", "The isolation level of this transaction.", isolation],
  ["transaction_read_only", "off", "Whether this transaction is read-only.", boolean],
  ["transaction_timeout", "0", "How long a transaction may last.", noTimeout],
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
]);
