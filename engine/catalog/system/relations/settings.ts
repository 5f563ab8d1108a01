import { live, type Providers } from "../provider.ts";

export const SETTINGS: Providers = {
  pg_settings: live(({ activity }) =>
    (activity.settings?.() ?? []).map(
      ({ name, value, unit, type, choices, description, changeable, initial, reset }) => ({
        name,
        setting: value,
        unit,
        category: changeable ? "Client Connection Defaults" : "Preset Options",
        short_desc: description,
        context: changeable ? "user" : "internal",
        vartype: type,
        enumvals: choices,
        source: value !== reset ? "session" : reset === initial ? "default" : "client",
        boot_val: initial,
        reset_val: reset,
        pending_restart: false,
      }),
    ),
  ),
};
