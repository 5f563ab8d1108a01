// QuestDB's clauses of CREATE TABLE and ALTER TABLE, most of which are other spellings of storage parameters.
import type { Node } from "libpg-query";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { notSupportedAt } from "../error.ts";
import { atTimestampClause } from "./ambiguity.ts";
import type { Cursor } from "./cursor.ts";
import type { Draft, WriteItems } from "./draft.ts";
import type { PartitionCommand } from "./syntax.ts";
import { type Group, isGroup, nameOf, type Token } from "./tokens.ts";

/** A storage parameter, and the clause that it comes from. */
type Option = readonly [text: string, origin: Token];

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** `(a, "B")`, as the value of a parameter. */
function readNames(cursor: Cursor): string {
  const list = cursor.inside(cursor.expectGroup());
  const names: string[] = [];
  do names.push(quoteIdentifier(nameOf(list.expectKind("name"))));
  while (list.accept(","));
  list.expectEnd();
  return names.join(", ");
}

function readDedupKeys(cursor: Cursor): string {
  cursor.expect("upsert keys");
  return `dedup_upsert_keys = ${literal(readNames(cursor))}`;
}

function readPartitioning(cursor: Cursor): string {
  cursor.expect("partition by");
  const key = cursor.at("(") ? `(${readNames(cursor)})` : cursor.expectKind("name").text;
  return `partition_by = ${literal(key)}`;
}

function atTableClause(cursor: Cursor): boolean {
  // Postgres's own PARTITION BY names a strategy, and then has brackets.
  if (cursor.at("partition by")) return cursor.peek(3)?.word !== "(";
  return atTimestampClause(cursor) || cursor.atAny(["wal", "bypass wal", "dedup", "deduplicate", "ttl", ", index ("]);
}

function readTableClause(cursor: Cursor): string | undefined {
  if (cursor.at("ttl")) throw notSupportedAt(cursor.here.start, "TTL");
  if (cursor.accept("timestamp")) return `timestamp = ${literal(readNames(cursor))}`;
  if (cursor.at("partition")) return readPartitioning(cursor);
  if (cursor.accept("wal")) return "wal = true";
  if (cursor.accept("bypass wal")) return "wal = false";
  if (cursor.accept(", index (")) return undefined;
  cursor.next();
  return readDedupKeys(cursor);
}

function readTableClauses(cursor: Cursor): Option[] {
  const options: Option[] = [];
  while (atTableClause(cursor)) {
    const origin = cursor.here;
    const text = readTableClause(cursor);
    if (text !== undefined) options.push([text, origin]);
  }
  return options;
}

/** Every text column is dictionary-coded where that pays, and has zone maps, so these settings ask for nothing more. */
function skipSymbolSettings(cursor: Cursor): void {
  for (;;) {
    if (cursor.accept("capacity")) cursor.expectKind("number");
    else if (!["cache", "nocache", "index"].some((word) => cursor.accept(word))) return;
  }
}

function readPartitionAction(cursor: Cursor): PartitionCommand["action"] | undefined {
  for (const action of ["drop", "detach", "attach"] as const) {
    if (cursor.atAny([`${action} partition list`, `${action} partition where`]) && cursor.peek(3) !== undefined) {
      cursor.expect(`${action} partition`);
      return action;
    }
  }
  if (!cursor.accept("convert partition")) return undefined;
  cursor.expect("to");
  if (cursor.accept("parquet")) return "parquet";
  cursor.expect("native");
  return "native";
}

export class TableWriter {
  private readonly draft: Draft;
  private readonly write: WriteItems;

  constructor(draft: Draft, write: WriteItems) {
    this.draft = draft;
    this.write = write;
  }

  /** Writes as much of a statement as is about a table's definition, which may be nothing. */
  statement(cursor: Cursor): void {
    if (cursor.at("show partitions from")) this.showPartitions(cursor);
    else if (cursor.at("alter table")) this.alterTable(cursor);
    else if (cursor.at("create")) this.createTable(cursor);
  }

  private copyWords(cursor: Cursor, words: readonly string[]): void {
    while (cursor.atAny(words)) this.draft.copy(cursor.next());
  }

  /** QuestDB takes a string for a table's name. */
  private readTableName(cursor: Cursor): string {
    const { kind, text } = cursor.here;
    if (kind === "string" && text.startsWith("'")) {
      return quoteIdentifier(cursor.next().text.slice(1, -1).replaceAll("''", "'"));
    }
    let name = cursor.expectKind("name").text;
    while (cursor.accept(".")) name += `.${cursor.next().text}`;
    return name;
  }

  private tableName(cursor: Cursor): void {
    const first = cursor.here;
    if (first.kind === "string") this.draft.write(this.readTableName(cursor), first);
    else if (!cursor.done) this.draft.copy(cursor.next());
    while (cursor.at(".")) for (const _ of ["dot", "name"]) this.draft.copy(cursor.next());
  }

  private showPartitions(cursor: Cursor): void {
    const origin = cursor.here;
    cursor.expect("show partitions from");
    this.draft.write("SELECT * FROM", origin);
    const table = cursor.here;
    this.draft.write(`table_partitions(${literal(this.readTableName(cursor))})`, table);
    cursor.expectEnd();
  }

  /** Copies column definitions, but for the settings of symbols. */
  private columns(cursor: Cursor): void {
    while (!cursor.done) {
      const isSymbol = cursor.at("symbol") && cursor.peek(-1)?.kind === "name" && cursor.peek(-1)?.word !== "add";
      const item = cursor.next();
      const next = cursor.here;
      if (isSymbol) skipSymbolSettings(cursor);
      if (cursor.here === next) this.draft.copy(item);
      else this.draft.write(item.text, item);
    }
  }

  private createTable(cursor: Cursor): void {
    const { draft } = this;
    this.copyWords(cursor, ["create", "global", "local", "temp", "temporary", "unlogged"]);
    if (!cursor.at("table")) return;
    this.copyWords(cursor, ["table", "if not", "not", "exists"]);
    this.tableName(cursor);
    const columns = cursor.peek();
    if (isGroup(columns)) draft.enclose(columns, () => this.columns(cursor.inside(cursor.next() as Group)));
    const options = readTableClauses(cursor);
    const given = cursor.at("with (") ? ([cursor.next(), cursor.expectGroup()] as const) : undefined;
    options.push(...readTableClauses(cursor));
    // The clauses follow the query of CREATE TABLE AS, but parameters go before it.
    const ahead = cursor.fork();
    const query = ahead.accept("as (") && atTableClause(ahead) ? cursor.until(atTableClause) : undefined;
    if (query) options.push(...readTableClauses(cursor));
    this.parameters(options, given);
    if (query === undefined) return;
    draft.write("AS", query.next());
    this.write(query);
  }

  /** Adds the options to the statement's own WITH, or makes one. */
  private parameters(options: readonly Option[], given: readonly [Token, Group] | undefined): void {
    const { draft } = this;
    if (given === undefined) {
      for (const [index, [text, origin]] of options.entries()) {
        draft.write(`${index === 0 ? "WITH (" : ","} ${text} ${index === options.length - 1 ? ")" : ""}`, origin);
      }
      return;
    }
    const [keyword, list] = given;
    draft.copy(keyword);
    draft.enclose(list, () => {
      for (const item of list.items) draft.copy(item);
      for (const [text, origin] of options) draft.write(`, ${text}`, origin);
    });
  }

  private alterTable(cursor: Cursor): void {
    const { draft } = this;
    this.copyWords(cursor, ["alter", "table", "if exists", "exists", "only"]);
    this.tableName(cursor);
    const origin = cursor.here;
    const action = readPartitionAction(cursor);
    if (action) {
      this.partitionCommand(action, origin, cursor);
    } else if (cursor.accept("dedup") || cursor.accept("deduplicate")) {
      const isEnabled = cursor.accept("enable") || !cursor.accept("disable");
      draft.write(isEnabled ? `SET (${readDedupKeys(cursor)})` : "RESET (dedup_upsert_keys)", origin);
      cursor.expectEnd();
    } else {
      this.columns(cursor);
    }
  }

  /** It becomes a subcommand that takes an expression, which is the marker. */
  private partitionCommand(action: PartitionCommand["action"], origin: Token, cursor: Cursor): void {
    const byName = action === "attach" || !cursor.accept("where");
    if (byName) cursor.expect("list");
    const choice = cursor.until((ahead) => ahead.at("with ("));
    const options = action === "parquet" && cursor.accept("with") ? [cursor.inside(cursor.expectGroup())] : [];
    cursor.expectEnd();
    let chosen = 1;
    for (const ahead = choice.fork(); !ahead.done; ) {
      if (byName) ahead.expectKind("string");
      else ahead.until((rest) => rest.at(","));
      if (byName && ahead.accept(",")) chosen++;
      else ahead.expectEnd();
    }
    const lift = (args: readonly Node[]): { partitions: PartitionCommand } => {
      const [names, where] = byName ? [args.slice(0, chosen)] : [[], args[0]];
      return { partitions: { action, names, where, options: args.slice(chosen) } };
    };
    this.draft.write("ALTER partition SET DEFAULT", origin);
    this.draft.call(cursor.here, [choice, ...options], this.write, lift);
  }
}
