// The DateStyle setting: how dates are written, and which field comes first where a text leaves that open.
import type { Environment } from "../../environment.ts";

export type FieldOrder = "MDY" | "DMY" | "YMD";

export interface DateStyle {
  readonly form: "ISO" | "SQL" | "Postgres" | "German";
  readonly order: FieldOrder;
}

export const ISO_STYLE: DateStyle = { form: "ISO", order: "MDY" };

export function dateStyleOf({ settings: { datestyle } }: Environment): DateStyle {
  if (datestyle === undefined || datestyle === "ISO, MDY") return ISO_STYLE;
  const [form, order] = datestyle.split(", ");
  return { form, order } as DateStyle;
}
