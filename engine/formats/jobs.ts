// The long parts of opening a file, which a host may hand to its threads.
import type { ObjectStore } from "../storage/object-store.ts";
import { surveySpan, surveyWhole } from "./csv/survey.ts";
import { measureUnpacked, withUnpacking } from "./unpack/store.ts";

const JOBS = { measureUnpacked, surveySpan, surveyWhole };

type Jobs = typeof JOBS;
export type JobName = keyof Jobs;
/** Both are plain data. */
export type JobInput<Name extends JobName> = Parameters<Jobs[Name]>[1];
export type JobResult<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;

export interface Job<Name extends JobName = JobName> {
  readonly name: Name;
  readonly input: JobInput<Name>;
}

/** Threads that reach the same objects by the same keys as the store that has them. */
export interface Crew {
  readonly size: number;
  run<Name extends JobName>(job: Job<Name>): Promise<JobResult<Name>>;
}

/** On the calling thread. */
export function runJob(store: ObjectStore, { name, input }: Job): Promise<unknown> {
  return withUnpacking<unknown>(store, (unpacking) => JOBS[name](unpacking, input as never));
}
