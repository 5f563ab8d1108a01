import type { ScalarOptions } from "../scalar.ts";

export const STABLE: ScalarOptions = { volatility: "stable" };
export const NAMES: ScalarOptions = { ...STABLE, catalog: "names" };
export const ROUTINES: ScalarOptions = { ...STABLE, catalog: "routines" };
