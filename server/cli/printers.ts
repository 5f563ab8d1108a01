import { definitionOf } from "../../engine/types/registry.ts";
import type { Field } from "../../engine/types/type.ts";

export type TextRow = readonly (string | null)[];

/** Spells one result, a batch of rows at a time. */
export interface Printer {
  rows(rows: readonly TextRow[]): string;
  end(): string;
}

/** Aligned columns. Widths come from the rows so far, so that a result of any size streams. */
class TablePrinter implements Printer {
  private readonly fields: readonly Field[];
  private widths: readonly number[];
  private count = 0;

  constructor(fields: readonly Field[]) {
    this.fields = fields;
    this.widths = fields.map(({ name }) => name.length);
  }

  rows(rows: readonly TextRow[]): string {
    this.widths = this.widths.map((width, i) => rows.reduce((most, row) => Math.max(most, row[i]?.length ?? 0), width));
    const header = this.header();
    this.count += rows.length;
    return header + rows.map((row) => this.line(row)).join("");
  }

  end(): string {
    return `${this.header()}(${this.count} ${this.count === 1 ? "row" : "rows"})\n`;
  }

  private header(): string {
    if (this.count > 0) return "";
    const rule = this.widths.map((width) => "-".repeat(width + 2)).join("+");
    return `${this.line(this.fields.map(({ name }) => name))}${rule}\n`;
  }

  private line(row: TextRow): string {
    const cells = row.map((cell, i) => {
      const isNumber = definitionOf(this.fields[i].type).category === "N";
      return (cell ?? "")[isNumber ? "padStart" : "padEnd"](this.widths[i]);
    });
    return `${` ${cells.join(" | ")}`.trimEnd()}\n`;
  }
}

/** As COPY writes it: NULL is nothing, and the empty string is quoted. */
function csvLine(row: TextRow): string {
  const cells = row.map((cell) =>
    cell !== null && /^$|[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell,
  );
  return `${cells.join(",")}\n`;
}

class CsvPrinter implements Printer {
  /** Until it has been printed. */
  private header: string;

  constructor(fields: readonly Field[]) {
    this.header = csvLine(fields.map(({ name }) => name));
  }

  rows(rows: readonly TextRow[]): string {
    const text = this.header + rows.map(csvLine).join("");
    this.header = "";
    return text;
  }

  end(): string {
    return this.header;
  }
}

export const PRINTERS = { table: TablePrinter, csv: CsvPrinter };
