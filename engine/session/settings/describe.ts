import type { SettingState } from "../../catalog/activity.ts";
import { SETTINGS, type Setting } from "./definitions.ts";
import { isChoice, isMeasure } from "./parsers.ts";
import type { Settings } from "./settings.ts";

/** Postgres leaves these out of pg_settings. */
const UNLISTED = ["is_superuser", "role", "session_authorization"];

function typeOf(initial: string): SettingState["type"] {
  return /^(on|off)$/.test(initial) ? "bool" : /^-?\d+$/.test(initial) ? "integer" : "string";
}

function describe({ name, initial, description, parse }: Setting, value: string, reset: string): SettingState {
  const measure = isMeasure(parse) ? parse : undefined;
  const shown = (text: string): string => String(measure?.count(text, name) ?? text);
  const choices = isChoice(parse) ? parse.choices : undefined;
  return {
    name,
    description,
    type: choices ? "enum" : typeOf(shown(initial)),
    choices,
    unit: measure?.unit,
    changeable: parse !== undefined,
    value: shown(value),
    initial: shown(initial),
    reset: shown(reset),
  };
}

/** In the order of their names. */
export function describeSettings({ values, defaults }: Settings): SettingState[] {
  return [...SETTINGS]
    .filter(([key]) => !UNLISTED.includes(key))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, setting]) => describe(setting, values[key], defaults[key]));
}
