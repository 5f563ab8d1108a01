// ALTER TABLE … DROP, DETACH, ATTACH and CONVERT PARTITION.

import type { Node } from "libpg-query";
import type { Relation } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { constant } from "../../plan/build.ts";
import { substitute } from "../../plan/walk.ts";
import { locationOf, namesOf, nodeAs } from "../../sql/ast.ts";
import { errorAt, notSupportedAt } from "../../sql/error.ts";
import type { PartitionCommand } from "../../sql/extensions/syntax.ts";
import { bindExpression } from "../../sql/index.ts";
import type { ParquetOptions, TableLayout } from "../../storage/tables/layout.ts";
import { partitioningOf } from "../../storage/tables/partitioning.ts";
import {
  attachPartitions,
  convertPartitions,
  detachPartitions,
  dropPartitions,
  listPartitions,
  type PartitionSummary,
} from "../../storage/tables/partitions.ts";
import { notice, type StatementContext } from "../command.ts";
import { readCodec } from "./options.ts";
import { ownTable } from "./own.ts";
import { activePartition } from "./partition-list.ts";
import { checkNotRemote } from "./remote.ts";

function stringOf(node: Node | undefined): string | undefined {
  const string = nodeAs(node, "A_Const")?.sval;
  return string && (string.sval ?? "");
}

/** The condition is tested on each partition's start, or on its value. */
async function matching(
  where: Node,
  partitions: readonly PartitionSummary[],
  layout: TableLayout,
  context: StatementContext,
): Promise<string[]> {
  const column = layout.columns[partitioningOf(layout)?.position ?? 0];
  const table = { name: layout.name, columns: [column] };
  const { expr, inputs } = await bindExpression(where, { clause: "partition conditions", table }, context);
  const holdsFor = ({ start }: PartitionSummary): boolean => {
    const test = substitute(expr, new Map([[inputs[0].id, constant(start, column.type)]]));
    return evaluateConstant(test, context.environment) === true;
  };
  return partitions.filter((partition) => !partition.detached && holdsFor(partition)).map(({ name }) => name);
}

/** `WITH (compression = 'zstd')`. */
function parquetOptions(options: readonly Node[]): ParquetOptions {
  const codecs = options.map((option) => {
    const { lexpr, rexpr, name: operator } = nodeAs(option, "A_Expr") ?? {};
    const [name] = namesOf(nodeAs(lexpr, "ColumnRef")?.fields);
    if (name?.startsWith("bloom_filter")) throw notSupportedAt(locationOf(option), "writing Bloom filters");
    const text = stringOf(rexpr) ?? namesOf(nodeAs(rexpr, "ColumnRef")?.fields).join(".");
    if (name === "compression" && namesOf(operator).join() === "=") return readCodec(text);
    throw errorAt(locationOf(option), SqlState.invalidParameterValue, "the only option of a conversion is compression");
  });
  return { codec: codecs.at(-1) };
}

export async function alterPartitions(
  { action, names: listed, where, options }: PartitionCommand,
  relation: Relation,
  context: StatementContext,
): Promise<void> {
  checkNotRemote(relation, "changing partitions");
  const own = ownTable(relation, context);
  if (own?.layout.partitionBy === undefined) {
    throw new SqlError(SqlState.wrongObjectType, `table "${relation.name}" is not partitioned`);
  }
  const { access, layout } = own;
  const { id } = layout;
  const partitions = await listPartitions(access, id);
  const names = where ? await matching(where, partitions, layout, context) : listed.map((node) => stringOf(node) ?? "");
  const active = names.find((name) => name === activePartition(partitions, layout)?.name);
  const isActive = `partition "${active}" of table "${layout.name}" is the active one`;
  switch (action) {
    case "drop":
      return dropPartitions(access, id, names);
    case "attach":
      return attachPartitions(access, id, names);
    case "detach":
      if (active === undefined) return detachPartitions(access, id, names);
      throw new SqlError(SqlState.objectNotInPrerequisiteState, `${isActive}, which cannot be detached`);
    case "native":
      return convertPartitions(access, id, names, { format: "native" });
    case "parquet": {
      const target = { format: "parquet", ...parquetOptions(options) } as const;
      if (active !== undefined) notice(`${isActive}, skipping`, context);
      return convertPartitions(
        access,
        id,
        names.filter((name) => name !== active),
        target,
      );
    }
  }
}
