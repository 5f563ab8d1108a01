import { TaskObject } from "./task-object.ts";

/** Works on what other tasks have made: reduces, joins, groups and merges. It also relays large numbers of jobs. */
export class WorkerDO extends TaskObject {}
