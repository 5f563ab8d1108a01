import { SqlError, SqlState } from "../../errors.ts";
import { SETTINGS } from "./definitions.ts";
import { duration, splitNames } from "./parsers.ts";

/** Text by lowercase name. */
export type Values = Readonly<Record<string, string>>;

/** Checks a change of `role` or `session_authorization`, and gives every setting that changes with it. */
export type Assume = (key: string, name: string, values: Values) => Values;

/** The settings that belong to one transaction. Each starts as the setting named `default_` and its name. */
export const TRANSACTION_MODES = ["transaction_isolation", "transaction_read_only", "transaction_deferrable"];

/** What RESET ALL leaves alone. */
const IDENTITY = ["role", "session_authorization"];

/** Any name with a dot is the application's own setting. */
const CUSTOM_NAME = /^[a-z_\P{ASCII}][\w$\P{ASCII}]*(\.[a-z_\P{ASCII}][\w$\P{ASCII}]*)+$/u;

function unrecognized(name: string): SqlError {
  return new SqlError(SqlState.undefinedObject, `unrecognized configuration parameter "${name}"`);
}

function checked(name: string, text: string, values: Values): string {
  const key = name.toLowerCase();
  const setting = SETTINGS.get(key);
  if (setting === undefined) {
    if (CUSTOM_NAME.test(key)) return text;
    throw unrecognized(name);
  }
  if (setting.parse === undefined) {
    throw new SqlError(SqlState.cantChangeRuntimeParam, `parameter "${name}" cannot be changed`);
  }
  return setting.parse(text, setting.name, values[key]);
}

function changes(name: string, text: string, values: Values, assume: Assume): Values {
  const key = name.toLowerCase();
  return IDENTITY.includes(key) ? assume(key, text, values) : { [key]: checked(name, text, values) };
}

function startingModes(session: Values): Values {
  return Object.fromEntries(TRANSACTION_MODES.map((mode) => [mode, session[`default_${mode}`]]));
}

/** A session's settings at one moment. Never changed, so a rollback is a return to an earlier object. */
export class Settings {
  /** What RESET returns to. */
  readonly defaults: Values;
  /** What holds once the transaction has committed. */
  private readonly session: Values;
  private readonly assume: Assume;
  readonly values: Values;
  readonly searchPath: readonly string[];
  readonly statementTimeoutMs: number;

  private constructor(assume: Assume, defaults: Values, session: Values, values?: Values) {
    this.assume = assume;
    this.defaults = defaults;
    this.session = values ? session : { ...session, ...startingModes(session) };
    this.values = values ?? this.session;
    const { role, session_authorization } = this.values;
    this.searchPath = splitNames(this.values.search_path, "search_path").map((schema) =>
      schema === "$user" ? (role === "none" ? session_authorization : role) : schema,
    );
    this.statementTimeoutMs = duration.count(this.values.statement_timeout, "statement_timeout");
  }

  /** With the values that a client asked for when it connected. */
  static initial(
    user: string,
    requested: Iterable<readonly [name: string, text: string]>,
    assume: Assume,
    server: Values = {},
  ): Settings {
    const defaults = Object.fromEntries(Array.from(SETTINGS, ([key, { initial }]) => [key, server[key] ?? initial]));
    for (const [name, text] of [["session_authorization", user], ...requested]) {
      Object.assign(defaults, changes(name, text, defaults, assume));
    }
    return new Settings(assume, defaults, defaults);
  }

  get(name: string): string {
    if (!Object.hasOwn(this.values, name.toLowerCase())) throw unrecognized(name);
    return this.values[name.toLowerCase()];
  }

  /** No `text` resets. A local value, and any mode of the transaction, lasts until the transaction ends. */
  with(name: string, text: string | undefined, local: boolean): Settings {
    const key = name.toLowerCase();
    const changed = changes(name, text ?? this.defaults[key] ?? "", this.values, this.assume);
    const session = local || TRANSACTION_MODES.includes(key) ? this.session : { ...this.session, ...changed };
    return new Settings(this.assume, this.defaults, session, { ...this.values, ...changed });
  }

  resetAll(): Settings {
    const kept = [...IDENTITY, "is_superuser", ...TRANSACTION_MODES];
    const reset = (values: Values): Values =>
      Object.fromEntries(
        Object.entries(values).map(([key, value]) => [key, kept.includes(key) ? value : (this.defaults[key] ?? "")]),
      );
    return new Settings(this.assume, this.defaults, reset(this.session), reset(this.values));
  }

  /** How long the session may wait for its client, in or out of a transaction. 0 means for ever. */
  idleTimeoutMs(inTransaction: boolean): number {
    const name = inTransaction ? "idle_in_transaction_session_timeout" : "idle_session_timeout";
    return this.values[name] === "0" ? 0 : duration.count(this.values[name], name);
  }

  committed(): Settings {
    return this.values === this.session ? this : new Settings(this.assume, this.defaults, this.session).knowing(this);
  }

  /** An application's setting stays known, and empty, once its value has been undone. */
  knowing(later: Settings): Settings {
    const names = later === this ? [] : Object.keys(later.values).filter((key) => !Object.hasOwn(this.values, key));
    if (names.length === 0) return this;
    const empty = Object.fromEntries(names.map((name) => [name, ""]));
    return new Settings(this.assume, this.defaults, { ...empty, ...this.session }, { ...empty, ...this.values });
  }

  /** The reported settings that differ from those of `earlier`: all of them if there is none. */
  reportedSince(earlier: Settings | undefined): [name: string, value: string][] {
    if (earlier === this) return [];
    return [...SETTINGS]
      .filter(([key, { reported }]) => reported && this.values[key] !== earlier?.values[key])
      .map(([key, { name }]) => [name, this.values[key]]);
  }
}
