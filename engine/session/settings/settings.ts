import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { SETTINGS } from "./definitions.ts";
import { millisecondsOf, splitNames } from "./parsers.ts";

/** Text by lowercase name. */
type Values = Readonly<Record<string, string>>;

/** The settings that belong to one transaction. Each starts as the setting named `default_` and its name. */
export const TRANSACTION_MODES = ["transaction_isolation", "transaction_read_only", "transaction_deferrable"];

/** What RESET ALL leaves alone. */
const IDENTITY = ["role", "session_authorization"];

/** Any name with a dot is the application's own setting. */
const CUSTOM_NAME = /^[a-z_\P{ASCII}][\w$\P{ASCII}]*(\.[a-z_\P{ASCII}][\w$\P{ASCII}]*)+$/u;

/** Postgres's settings for tuning its own planner and executor. */
const TUNING_NAME = /^(enable_|jit_|geqo|(max|min)_parallel_)|(_cost|_collapse_limit|work_mem|^temp_buffers)$/i;

function unrecognized(name: string): SqlError {
  if (TUNING_NAME.test(name)) return notSupported(`configuration parameter "${name}"`);
  return new SqlError(SqlState.undefinedObject, `unrecognized configuration parameter "${name}"`);
}

function checked(name: string, text: string, user: string, values: Values): string {
  const key = name.toLowerCase();
  const setting = SETTINGS.get(key);
  if (setting === undefined) {
    if (CUSTOM_NAME.test(key)) return text;
    throw unrecognized(name);
  }
  if (setting.parse === undefined) {
    throw new SqlError(SqlState.cantChangeRuntimeParam, `parameter "${name}" cannot be changed`);
  }
  if (IDENTITY.includes(key) && text !== user && !(key === "role" && text === "none")) {
    throw new SqlError(SqlState.invalidParameterValue, `role "${text}" does not exist`);
  }
  return setting.parse(text, setting.name, values[key]);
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
  readonly values: Values;
  readonly searchPath: readonly string[];
  readonly statementTimeoutMs: number;

  private constructor(defaults: Values, session: Values, values?: Values) {
    this.defaults = defaults;
    this.session = values ? session : { ...session, ...startingModes(session) };
    this.values = values ?? this.session;
    this.searchPath = splitNames(this.values.search_path, "search_path").map((schema) =>
      schema === "$user" ? defaults.session_authorization : schema,
    );
    this.statementTimeoutMs = millisecondsOf(this.values.statement_timeout, "statement_timeout");
  }

  /** With the values that a client asked for when it connected. */
  static initial(user: string, requested: Iterable<readonly [name: string, text: string]>): Settings {
    const defaults = Object.fromEntries(Array.from(SETTINGS, ([key, { initial }]) => [key, initial]));
    defaults.session_authorization = user;
    for (const [name, text] of requested) defaults[name.toLowerCase()] = checked(name, text, user, defaults);
    return new Settings(defaults, defaults);
  }

  get(name: string): string {
    if (!Object.hasOwn(this.values, name.toLowerCase())) throw unrecognized(name);
    return this.values[name.toLowerCase()];
  }

  /** No `text` resets. A local value, and any mode of the transaction, lasts until the transaction ends. */
  with(name: string, text: string | undefined, local: boolean): Settings {
    const key = name.toLowerCase();
    const value = checked(name, text ?? this.defaults[key] ?? "", this.defaults.session_authorization, this.values);
    const session = local || TRANSACTION_MODES.includes(key) ? this.session : { ...this.session, [key]: value };
    return new Settings(this.defaults, session, { ...this.values, [key]: value });
  }

  resetAll(): Settings {
    const kept = [...IDENTITY, ...TRANSACTION_MODES];
    const reset = (values: Values): Values =>
      Object.fromEntries(
        Object.entries(values).map(([key, value]) => [key, kept.includes(key) ? value : (this.defaults[key] ?? "")]),
      );
    return new Settings(this.defaults, reset(this.session), reset(this.values));
  }

  committed(): Settings {
    return this.values === this.session ? this : new Settings(this.defaults, this.session);
  }

  /** The reported settings that differ from those of `earlier`: all of them if there is none. */
  reportedSince(earlier: Settings | undefined): [name: string, value: string][] {
    if (earlier === this) return [];
    return [...SETTINGS]
      .filter(([key, { reported }]) => reported && this.values[key] !== earlier?.values[key])
      .map(([key, { name }]) => [name, this.values[key]]);
  }
}
