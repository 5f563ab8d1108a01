import type { Environment } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { nonStrict, type ScalarFunction, type ScalarOptions, scalar } from "../scalar.ts";
import { type CallContext, type FunctionKey, keyOf } from "../signature.ts";

function read(name: string, { settings, liveSettings }: Environment, missingOk: boolean): string | null {
  const values = liveSettings?.values() ?? settings;
  if (Object.hasOwn(values, name.toLowerCase())) return values[name.toLowerCase()];
  if (missingOk) return null;
  throw new SqlError(SqlState.undefinedObject, `unrecognized configuration parameter "${name}"`);
}

function readers(name: string, options: ScalarOptions): ScalarFunction[] {
  return [
    scalar(name, ["text"], "text", (setting, { environment }) => read(setting, environment, false), options),
    scalar(name, ["text", "bool"], "text", (setting, ok, { environment }) => read(setting, environment, ok), options),
  ];
}

function change(name: string | null, text: string | null, local: boolean | null, context: CallContext): string | null {
  const { liveSettings } = context.environment;
  if (name === null) throw new SqlError(SqlState.nullValueNotAllowed, "SET requires parameter name");
  if (liveSettings === undefined) throw notSupported("set_config outside a query");
  liveSettings.assign(name, text ?? undefined, local ?? false);
  return read(name, context.environment, false);
}

const setConfig = nonStrict("set_config", ["text", "text", "bool"], "text", change, { volatility: "volatile" });
const STABLE_READERS = readers("current_setting", { volatility: "stable" });
const LIVE_READERS = readers("live_setting", { volatility: "volatile", internal: true });

export const SET_CONFIG = keyOf(setConfig);

/** For current_setting, its twin that reads the setting each time it is reached. */
export function liveRead(key: FunctionKey): FunctionKey | undefined {
  const twin = LIVE_READERS[STABLE_READERS.map(keyOf).indexOf(key)];
  return twin && keyOf(twin);
}

export const SETTING_FUNCTIONS: readonly ScalarFunction[] = [setConfig, ...STABLE_READERS, ...LIVE_READERS];
