import { TASK_STOPPED } from "../../engine/exec/run-task.ts";

/** Far more than can be cancelled while one call is on its way. */
const REMEMBERED_MAX = 256;

/** The work in an object that can be cancelled by name. A cancel may overtake the call that it is meant for. */
export class Cancels {
  private readonly watched = new Map<AbortController, string>();
  private readonly recent = new Set<string>();

  /** It is watched until it aborts, which it must in the end. */
  watch(name: string): AbortController {
    const stopping = new AbortController();
    this.watched.set(stopping, name);
    stopping.signal.addEventListener("abort", () => this.watched.delete(stopping));
    if (this.recent.has(name)) stopping.abort(TASK_STOPPED);
    return stopping;
  }

  cancel(name: string): void {
    const [oldest] = this.recent.add(name);
    if (this.recent.size > REMEMBERED_MAX) this.recent.delete(oldest);
    for (const [stopping, watched] of this.watched) if (watched === name) stopping.abort(TASK_STOPPED);
  }
}
