import { FILES_OPENING_MAX } from "../limits.ts";

/** Works on a few at a time. Rejects with the first failure in their order, so that the same fault is named every time. */
export async function mapFiles<File, T>(files: readonly File[], work: (file: File) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let start = 0; start < files.length; start += FILES_OPENING_MAX) {
    const some = files.slice(start, start + FILES_OPENING_MAX);
    for (const outcome of await Promise.allSettled(some.map((file) => work(file)))) {
      if (outcome.status === "rejected") throw outcome.reason;
      results.push(outcome.value);
    }
  }
  return results;
}
