// Writes docs/functions.md from the registry.
import type { SqlFunction } from "./entry.ts";
import { FUNCTION_FAMILIES } from "./registry.ts";
import type { Cast, CastContext } from "./scalar.ts";

const INTRODUCTION = `# Functions and operators

<!-- Written by \`npm run docs:functions\` from engine/functions/registry.ts. -->

Each behaves as in Postgres 18's manual. The two additions are \`time_bucket\` ([dates and times](dates-and-times.md))
and \`median\` ([numbers](numbers.md)). \`T\` stands for any one of the types listed after it, and \`…\` for more
arguments like the last. Arguments in brackets may be left out.

These are syntax, so the tables leave them out: \`CASE\`, \`COALESCE\`, \`NULLIF\`, \`GREATEST\`, \`LEAST\`, \`BETWEEN\`, \`IN\`,
the \`IS\` tests, \`GROUPING\`, \`CURRENT_DATE\` and its kin, the SQL/JSON forms, and the ranks with \`WITHIN GROUP\`.`;

/** Fewer overloads of one shape read better in full than with a type variable. */
const ABBREVIATED_OVERLOADS_MIN = 3;
const CAST_CONTEXTS: readonly CastContext[] = ["implicit", "assignment", "explicit"];

function grouped<T>(items: readonly T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups];
}

function byKey([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1;
}

function table(headings: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length === 0 ? [] : [[headings, headings.map(() => "---"), ...rows].map(line).join("\n")];
}

/** With `T` in place of the type `variable`. */
function spellOverload(overload: SqlFunction, variable?: string): string {
  const spellType = (type: string): string =>
    type.replace("[]", "") === variable ? type.replace(variable, "T") : type;
  const required = overload.args.length - (overload.defaults?.length ?? 0);
  const args = overload.args.map((type, i) => (i < required ? spellType(type) : `[${spellType(type)}]`));
  const ordered = overload.kind === "aggregate" ? args.splice(overload.directArgs ?? args.length) : [];
  const within = ordered.length > 0 ? ` WITHIN GROUP (${ordered.join(", ")})` : "";
  const set = overload.kind === "set" ? "set of " : "";
  return `(${args.join(", ")}${overload.variadic ? " …" : ""})${within} → ${set}${spellType(overload.returns)}`;
}

function spellOverloads(overloads: readonly SqlFunction[]): string {
  const shapes = grouped(overloads, (overload) => spellOverload(overload, overload.args[0]));
  const spelled = shapes.flatMap(([shape, alike]) =>
    alike.length < ABBREVIATED_OVERLOADS_MIN
      ? alike.map((overload) => spellOverload(overload))
      : `${shape} for ${alike.map(({ args }) => args[0]).join(", ")}`,
  );
  return spelled.join("; ");
}

/** Names that have the same overloads share a row. */
function functionTable(heading: string, functions: readonly SqlFunction[]): string[] {
  const names = grouped(functions, ({ name }) => name).sort(byKey);
  const rows = grouped(names, ([, overloads]) => spellOverloads(overloads));
  return table(
    [heading, "Arguments and result"],
    rows.map(([overloads, alike]) => [alike.map(([name]) => `\`${name}\``).join(", "), overloads]),
  );
}

function headingOf({ name, kind }: SqlFunction): string {
  if (!/^\w/.test(name)) return "Operator";
  return kind === "aggregate" ? "Aggregate" : "Function";
}

function familySection(family: string, functions: readonly SqlFunction[]): string[] {
  const tables = ["Operator", "Function", "Aggregate"].flatMap((heading) =>
    functionTable(
      heading,
      functions.filter((each) => headingOf(each) === heading),
    ),
  );
  return [`## ${family}`, ...tables];
}

function castSection(casts: readonly Cast[]): string[] {
  const targets = (from: readonly Cast[], context: CastContext): string =>
    from.flatMap((cast) => (cast.context === context ? [cast.to] : [])).join(", ");
  const rows = grouped(casts, ({ from }) => from)
    .sort(byKey)
    .map(([type, from]) => [type, ...CAST_CONTEXTS.map((context) => targets(from, context))]);
  return [
    "## Casts",
    "Besides these, every type casts to and from text, and an array casts as its elements do.",
    ...table(["From", "Implicitly to", "When stored, to", "Only when asked, to"], rows),
  ];
}

export function functionsPage(): string {
  const families = Object.entries(FUNCTION_FAMILIES).flatMap(([family, entries]) =>
    familySection(
      family,
      entries.filter((entry) => entry.kind !== "cast").filter(({ internal }) => !internal),
    ),
  );
  const casts = Object.values(FUNCTION_FAMILIES).flatMap((entries) => entries.filter((entry) => entry.kind === "cast"));
  return `${[INTRODUCTION, ...families, ...castSection(casts)].join("\n\n")}\n`;
}
