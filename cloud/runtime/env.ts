import { CLOUD_LIMITS } from "../../engine/limits.ts";
import type { MasterDO } from "../master/master-do.ts";
import type { FragmentDO } from "../query/fragment-do.ts";
import type { QueryDO } from "../query/query-do.ts";
import type { WorkerDO } from "../query/worker-do.ts";

export type Limits = Readonly<typeof CLOUD_LIMITS>;

/** The bindings of cloud/wrangler.json. */
export interface Env {
  /** A secret. Without it nothing is served. */
  readonly COLONNADE_CLOUD_TOKEN?: string;
  readonly LIMITS?: Partial<Limits>;
  readonly DEPLOYMENT: WorkerVersionMetadata;
  readonly DATA_BUCKET: R2Bucket;
  readonly DATA_BUCKET_1?: R2Bucket;
  readonly DATA_BUCKET_2?: R2Bucket;
  readonly DATA_BUCKET_3?: R2Bucket;
  readonly MASTER_DO: DurableObjectNamespace<MasterDO>;
  readonly QUERY_DO: DurableObjectNamespace<QueryDO>;
  readonly FRAGMENT_DO: DurableObjectNamespace<FragmentDO>;
  readonly WORKER_DO: DurableObjectNamespace<WorkerDO>;
}

export function limitsOf(env: Env): Limits {
  return { ...CLOUD_LIMITS, ...env.LIMITS };
}
