// Reads and writes golden files. ../README.md describes their format.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** What a server made of a case. */
export interface Outcome {
  /** `statement ok`, `statement error SQLSTATE`, `query` or `query rowsort`. */
  readonly head: string;
  /** The columns and rows, or the error's message. */
  readonly lines: readonly string[];
}

export interface Case {
  readonly kind: "case";
  readonly comments: readonly string[];
  readonly sql: string;
  readonly parameters?: readonly (string | null)[];
  /** Absent until it is recorded. */
  readonly outcome?: Outcome;
}

export interface Directive {
  readonly kind: "directive";
  readonly comments: readonly string[];
  /** `include NAME` and `mode NAME`. */
  readonly lines: readonly string[];
}

export type Paragraph = Case | Directive;

const DIVIDER = "----";
const PARAMETERS = "parameters ";

/** Every golden file, as `topic/name.slt`. */
export function listScripts(): { name: string; path: string }[] {
  const topics = readdirSync(ROOT, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const names = topics.flatMap(({ name }) => readdirSync(join(ROOT, name)).map((file) => `${name}/${file}`));
  return names.filter((name) => name.endsWith(".slt")).map((name) => ({ name, path: join(ROOT, name) }));
}

function parseParagraph(text: string): Paragraph {
  const lines = text.split("\n");
  const take = (pattern: RegExp): string[] => {
    const end = lines.findIndex((line) => !pattern.test(line));
    return lines.splice(0, end < 0 ? lines.length : end);
  };
  const comments = take(/^#/);
  if (lines.every((line) => /^(include|mode) /.test(line))) return { kind: "directive", comments, lines };
  const [head] = take(/^(statement|query)\b/);
  const [parameters] = take(new RegExp(`^${PARAMETERS}`));
  const sql = take(new RegExp(`^(?!${DIVIDER}$)`)).join("\n");
  return {
    kind: "case",
    comments,
    sql,
    parameters: parameters && JSON.parse(parameters.slice(PARAMETERS.length)),
    outcome: head === undefined ? undefined : { head, lines: lines.slice(1) },
  };
}

export function parseScript(text: string): Paragraph[] {
  return text
    .trim()
    .split(/\n{2,}/)
    .map(parseParagraph);
}

function caseLines({ sql, parameters, outcome }: Case): string[] {
  return [
    ...(outcome ? [outcome.head] : []),
    ...(parameters ? [PARAMETERS + JSON.stringify(parameters)] : []),
    sql,
    ...(outcome?.lines.length ? [DIVIDER, ...outcome.lines] : []),
  ];
}

export function printScript(paragraphs: readonly Paragraph[]): string {
  const print = (paragraph: Paragraph): string =>
    [...paragraph.comments, ...(paragraph.kind === "case" ? caseLines(paragraph) : paragraph.lines)].join("\n");
  return `${paragraphs.map(print).join("\n\n")}\n`;
}

/** An error's message is recorded for the reader; its SQLSTATE is what has to agree. */
export function withoutMessage(paragraph: Paragraph): Paragraph {
  if (paragraph.kind !== "case" || !paragraph.outcome?.head.startsWith("statement error")) return paragraph;
  return { ...paragraph, outcome: { head: paragraph.outcome.head, lines: [] } };
}
