import { BlockList, isIPv6 } from "node:net";
import { makeVerifier } from "../../engine/security/verifier.ts";
import type { LoginPolicy } from "../connection/connection.ts";
import { loadTlsIdentity } from "../login/tls.ts";
import type { ServerOptions } from "./options.ts";

export function isLoopback(host: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return host === "localhost" || loopback.check(host, isIPv6(host) ? "ipv6" : "ipv4");
}

/** Takes the owner's password out of the environment, which every worker thread would copy. */
export function takePassword(): string | undefined {
  const password = process.env.COLONNADE_PASSWORD;
  delete process.env.COLONNADE_PASSWORD;
  return password;
}

export async function loginPolicy(
  options: Pick<ServerOptions, "host" | "tlsCert" | "tlsKey" | "maxConnections" | "authenticationTimeout">,
  password: string | undefined,
): Promise<LoginPolicy> {
  const { host, tlsCert, tlsKey, maxConnections, authenticationTimeout } = options;
  if (!password && !isLoopback(host)) {
    throw new Error(`"${host}" is not a loopback address: set COLONNADE_PASSWORD to listen on it`);
  }
  if (!tlsCert !== !tlsKey) throw new Error("--tls-cert and --tls-key must be given together");
  return {
    ownerVerifier: password ? await makeVerifier(password) : undefined,
    tls: tlsCert && tlsKey ? await loadTlsIdentity(tlsCert, tlsKey) : undefined,
    connectionsMax: maxConnections,
    timeoutMs: authenticationTimeout * 1000,
  };
}
