// Finds out what a plan depends on, by watching what is looked at while it is made.
import type { Environment } from "../../environment.ts";

/** The parts of an environment that stay the same while its settings do. */
export const STEADY: readonly (keyof Environment)[] = [
  "settings",
  "timeZone",
  "extraFloatDigits",
  "searchPath",
  "user",
  "database",
  "backendPid",
  "addresses",
];

/** Tells whether anything was looked at beyond what is allowed for. */
export class Watch {
  strayed = false;

  over<Target extends object>(target: Target, allowed: readonly (keyof Target)[], replaced?: Partial<Target>): Target {
    return new Proxy(target, {
      get: (_, property) => {
        const key = property as keyof Target;
        if (replaced !== undefined && key in replaced) return replaced[key];
        this.strayed ||= !allowed.includes(key);
        const value = target[key];
        return typeof value === "function" ? value.bind(target) : value;
      },
    });
  }
}
