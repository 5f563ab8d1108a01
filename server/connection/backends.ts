import type { Backend, Backends } from "../../engine/catalog/activity.ts";
import type { BackendSignal } from "../../engine/environment.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { LOGINS_PENDING_MAX } from "../../engine/limits.ts";
import type { Applicant } from "../login/authenticate.ts";
import type { BackendKey } from "../protocol/frontend.ts";

/** What the list needs of a connection. */
export interface Member {
  readonly processId: number;
  /** Undefined until it has a session. */
  describe(): Backend | undefined;
  hasSecret(secret: Uint8Array): boolean;
  signal(signal: BackendSignal): void;
  /** Hangs up without a word. */
  abandon(reason: string): void;
}

/** Clients read a process id as a signed 32-bit number, and some cancel only if it is positive. */
const PROCESS_ID_MAX = 2 ** 31 - 1;

/**
 * The server's connections. Only those that have logged in count against the limit, so that a stranger
 * cannot keep everybody out by holding sockets open.
 */
export class BackendList implements Backends {
  /** Oldest first. */
  private readonly pending = new Map<number, Member>();
  private readonly admitted = new Map<number, { readonly member: Member; readonly roleName: string | undefined }>();
  private readonly connectionsMax: number;
  private lastId = 0;

  constructor(connectionsMax: number) {
    this.connectionsMax = connectionsMax;
  }

  nextProcessId(): number {
    do this.lastId = (this.lastId % PROCESS_ID_MAX) + 1;
    while (this.pending.has(this.lastId) || this.admitted.has(this.lastId));
    return this.lastId;
  }

  add(member: Member): void {
    this.pending.set(member.processId, member);
    if (this.pending.size <= LOGINS_PENDING_MAX) return;
    const [oldest] = this.pending.values();
    oldest.abandon("too many connections are waiting to log in");
  }

  checkRoom(): void {
    if (this.admitted.size < this.connectionsMax) return;
    throw new SqlError(SqlState.tooManyConnections, "sorry, too many clients already");
  }

  admit(member: Member, { user, role }: Applicant): void {
    this.checkRoom();
    const limit = role?.superuser ? undefined : role?.connectionLimit;
    if (
      limit !== undefined &&
      [...this.admitted.values()].filter(({ roleName }) => roleName === user).length >= limit
    ) {
      throw new SqlError(SqlState.tooManyConnections, `too many connections for role "${user}"`);
    }
    this.pending.delete(member.processId);
    this.admitted.set(member.processId, { member, roleName: role && user });
  }

  remove({ processId }: Member): void {
    this.pending.delete(processId);
    this.admitted.delete(processId);
  }

  list(): Backend[] {
    return [...this.admitted.values()].flatMap(({ member }) => member.describe() ?? []);
  }

  find(processId: number): Backend | undefined {
    return this.admitted.get(processId)?.member.describe();
  }

  signal(processId: number, signal: BackendSignal): void {
    this.admitted.get(processId)?.member.signal(signal);
  }

  cancel({ processId, secret }: BackendKey): void {
    if (this.admitted.get(processId)?.member.hasSecret(secret)) this.signal(processId, "cancel");
  }
}
