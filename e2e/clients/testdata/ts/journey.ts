// A partner's usual work, with no cast: it must type-check against the generated types, and then run.
import createClient from "openapi-fetch";
import type { paths } from "./api.js";

function ok<T>(reply: { data?: T; error?: unknown }): T {
  if (reply.data === undefined) throw new Error(`refused: ${JSON.stringify(reply.error)}`);
  return reply.data;
}

function same<T>(got: T, want: T) {
  if (JSON.stringify(got) !== JSON.stringify(want)) throw new Error(`got ${JSON.stringify(got)}, want ${JSON.stringify(want)}`);
}

/** Returns the id of the user that it worked on. */
export async function journey(baseUrl: string, clientSecret: string): Promise<string> {
  const clientId = "default";
  const { token } = ok(await createClient<paths>({ baseUrl }).POST("/api/client/token", { body: { clientId, clientSecret } }));
  const api = createClient<paths>({ baseUrl, headers: { ClientToken: token } });
  const tenant = { path: { clientId } };

  const { uid } = ok(await api.POST("/api/client/{clientId}/users", {
    params: tenant,
    body: { email: "ts@example.com", password: "correct horse", firstName: "Ada", lastName: "Byron", attributes: { language: "ts", level: 3 } },
  }));
  const oneUser = "/api/client/{clientId}/users/{userId}";
  const params = { path: { clientId, userId: uid } };

  ok(await api.PATCH(oneUser, { params, body: { locale: "fr" } }));
  const { user } = ok(await api.GET(oneUser, { params }));
  same([user.locale, user.displayName, user.attributes.language], ["fr", "Ada Byron", "ts"]);
  ok(await api.PATCH(oneUser, { params, body: { locale: null } }));
  same(ok(await api.GET(oneUser, { params })).user.locale, undefined);

  const page = ok(await api.GET("/api/client/{clientId}/users", {
    params: { ...tenant, query: { attributeKey: ["language", "level"], attributeValue: ["ts", "3"] } },
  }));
  same("users" in page ? page.users.map((u) => u.uid) : [], [uid]);

  const { events, next } = ok(await api.GET("/api/client/{clientId}/events", {
    params: { ...tenant, query: { userId: uid, type: "user.*" } },
  }));
  same([events[0].type, events[0].actor.kind, next], ["user.created", "client", null]);

  const { webhook } = ok(await api.POST("/api/client/{clientId}/webhooks", {
    params: tenant,
    body: { url: "https://hooks.invalid/ts", eventTypes: ["device.*"] },
  }));
  const patched = ok(await api.PATCH("/api/client/{clientId}/webhooks/{webhookId}", {
    params: { path: { clientId, webhookId: webhook.id } },
    body: { disabled: true },
  }));
  same(patched.webhook.eventTypes, ["device.*"]);

  const deleted = ok(await api.DELETE(oneUser, { params: { ...params, query: { deleteUserData: false } } }));
  same(deleted.deletedUserData, false);

  const missing = await api.GET(oneUser, { params });
  same([missing.response.status, typeof missing.error?.error], [404, "string"]);
  return uid;
}
