import { expect, test } from "vitest";
import { TOKEN, useTier } from "../testing/tier.ts";

const tier = useTier();

async function refusal(response: Promise<Response>): Promise<[number, string, string]> {
  const answer = await response;
  const { error } = await answer.json();
  return [answer.status, error.code, error.message];
}

test.each(["", "Bearer ", "Bearer wrong", `Bearer ${TOKEN}x`, `Basic ${TOKEN}`, TOKEN])(
  "refuses the authorization %j",
  async (authorization) => {
    const response = tier.post("/v1/query", {}, { authorization });
    expect(await refusal(response)).toEqual([401, "28P01", "the cloud tier refused the token"]);
    expect((await tier.observed()).calls).toEqual({});
  },
);

test("refuses another version of the exchange, an unknown path and an unknown region", async () => {
  expect(await refusal(tier.post("/v2/query", {}))).toEqual([404, "08P01", expect.stringContaining("version")]);
  expect(await refusal(tier.fetch("/v1/nothing"))).toEqual([404, "08P01", 'there is no GET "/v1/nothing"']);
  const response = tier.post("/v1/query", {}, { "colonnade-region": "moon" });
  expect(await refusal(response)).toEqual([400, "08P01", 'unknown region "moon"']);
});

test("serves nothing without a token configured", async () => {
  await tier.start({ token: "" });
  const response = tier.post("/v1/query", {}, { authorization: "Bearer " });
  expect(await refusal(response)).toEqual([503, "28000", "the cloud tier has no token configured"]);
});
