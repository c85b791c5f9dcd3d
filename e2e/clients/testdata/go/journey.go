package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"time"

	"github.com/oapi-codegen/runtime/types"
)

// journey is written as a partner would write it, so it stops compiling if a generated name or type changes.
func journey(server, secret string) {
	const clientID = "default"
	ctx := context.Background()
	token := must(newClient(server, nil).CreateTokenWithResponse(ctx, CreateTokenJSONRequestBody{ClientId: clientID, ClientSecret: secret}))
	check(token.JSON200 != nil, token.Body)
	client := newClient(server, http.Header{"Clienttoken": {token.JSON200.Token}})

	ada := CreateUserJSONRequestBody{
		Email: "go@example.com", Password: new("correct horse"), FirstName: "Ada", LastName: "Byron",
		BirthDate: &types.Date{Time: time.Date(1990, 12, 10, 0, 0, 0, 0, time.UTC)}, Attributes: &Attributes{"language": "go", "level": 3},
	}
	created := must(client.CreateUserWithResponse(ctx, clientID, &CreateUserParams{IdempotencyKey: new("go")}, ada))
	check(created.JSON200 != nil, created.Body)
	id := created.JSON200.Uid
	taken := must(client.CreateUserWithResponse(ctx, clientID, nil, ada))
	check(taken.JSON409 != nil && taken.JSON409.Error != "", taken.Body)

	patched := must(client.PatchUserWithResponse(ctx, clientID, id, nil, PatchUserJSONRequestBody{Locale: new("fr")}))
	check(patched.JSON200 != nil, patched.Body)
	found := must(client.GetUserWithResponse(ctx, clientID, id, nil))
	check(found.JSON200 != nil, found.Body)
	user := found.JSON200.User
	check(user.DisplayName != nil && *user.DisplayName == "Ada Byron" && user.Attributes["language"] == "go", found.Body)

	listed := must(client.ListUsersWithResponse(ctx, clientID, &ListUsersParams{
		AttributeKey: &[]string{"language", "level"}, AttributeValue: &[]string{"go", "3"}, SortDesc: new(true),
	}))
	check(listed.JSON200 != nil, listed.Body)
	page := must(listed.JSON200.AsUserPage())
	check(len(page.Users) == 1 && page.Users[0].Uid == id && page.NextCursor == nil, listed.Body)

	events := must(client.ListEventsWithResponse(ctx, clientID, &ListEventsParams{UserId: &id, Type: new("user.*")}))
	check(events.JSON200 != nil && len(events.JSON200.Events) == 2 && events.JSON200.Events[0].Type == "user.created", events.Body)

	hook := must(client.CreateWebhookWithResponse(ctx, clientID, nil, CreateWebhookJSONRequestBody{
		Url: "https://hooks.invalid/go", EventTypes: &[]string{"device.*"},
	}))
	check(hook.JSON201 != nil && hook.JSON201.Secret != "", hook.Body)

	deleted := must(client.DeleteUserWithResponse(ctx, clientID, id, &DeleteUserParams{DeleteUserData: new(false)}, DeleteUserJSONRequestBody{}))
	check(deleted.JSON200 != nil && !deleted.JSON200.DeletedUserData, deleted.Body)
	fmt.Println(id)
}

func check(holds bool, reply []byte) {
	if !holds {
		log.Panicf("unexpected reply: %s", reply)
	}
}
