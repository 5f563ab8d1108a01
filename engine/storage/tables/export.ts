import type { WrittenFile } from "../../formats/written.ts";
import { isArranged } from "./layout.ts";
import type { OwnTable } from "./own-table.ts";
import { isFile, type Part } from "./part.ts";
import { rewriteParts, type TaskOptions } from "./tasks.ts";

/**
 * A table's rows as files that stand by themselves: none has deleted rows, and each holds one partition.
 * Those that are so already are given as they are, and the rest are written under `prefix`.
 */
export async function exportFiles(
  { parts, layout }: OwnTable,
  prefix: () => Promise<string>,
  options: TaskOptions,
): Promise<WrittenFile[]> {
  const files: WrittenFile[] = [];
  const unfit: Part[] = [];
  const rewrite = async (): Promise<void> => {
    if (unfit.length === 0) return;
    const target = { format: "native", prefix: await prefix() } as const;
    files.push(...(await rewriteParts(unfit.splice(0), layout, target, options)).files);
  };
  for (const part of parts) {
    if (isFile(part) && part.deleted === undefined && (part.arranged || !isArranged(layout))) {
      await rewrite();
      files.push(part.file);
    } else {
      unfit.push(part);
    }
  }
  await rewrite();
  return files;
}
