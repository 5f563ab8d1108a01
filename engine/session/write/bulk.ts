// Many rows skip the log and the session's thread: worker threads check them and write them to files.
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import { writeFiles } from "../../exec/write/files.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { filter, UNIT } from "../../plan/construct.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import type { Execution, StatementContext } from "../command.ts";
import { runnerFor } from "../placement.ts";
import { isComputed } from "./keys.ts";
import type { TableWriter } from "./writer.ts";

export class BulkWriter {
  private readonly writer: TableWriter;
  private readonly execution: Execution;
  private readonly context: StatementContext;

  constructor(writer: TableWriter, execution: Execution, context: StatementContext) {
    this.writer = writer;
    this.execution = execution;
    this.context = context;
  }

  /** Whether the table has files, and neither its rules nor the plan need the session's thread. */
  takes(input: LogicalPlan): boolean {
    const { target } = this.writer;
    if (target.schema === TEMP_SCHEMA || target.keys.some(isComputed) || target.inputs.length === 0) return false;
    const rules = [...target.checks.map(({ expr }) => expr), ...target.generated.filter((expr) => expr !== undefined)];
    const plans = [input, filter(UNIT, rules)];
    return plans.every((plan) => runnerFor(plan, this.execution.environment, this.context) === this.context.runner);
  }

  /** `input` is optimized, and yields the table's columns. The files are no part of the table until `add`. */
  async write(input: LogicalPlan, signal: AbortSignal = this.execution.signal): Promise<WrittenFile[]> {
    const { target, access } = this.writer;
    const { schema, name, inputs, generated, notNull, checks } = target;
    return writeFiles(
      input,
      { format: "native", columns: access.layout(target.id).columns, prefix: await access.fileFolder(target.id) },
      { rules: { schema, name, inputs, generated, notNull, checks } },
      { environment: this.execution.environment, runner: this.context.runner, signal },
    );
  }

  /** Returns how many rows the files have. If one breaks a key, none is added. */
  async add(files: readonly WrittenFile[]): Promise<number> {
    const { target, access } = this.writer;
    const before = access.transaction.draft;
    try {
      access.appendFiles(target.id, files);
      await access.settle(target.id, { environment: this.execution.environment });
    } catch (error) {
      access.transaction.restore(before);
      throw error;
    }
    return files.reduce((sum, { rows }) => sum + rows, 0);
  }
}
