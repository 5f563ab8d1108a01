import { TaskObject } from "./task-object.ts";

/** Scans. A fragment goes to the same slot each time, where its footer and its decoded columns may still be. */
export class FragmentDO extends TaskObject {}
