package codec

import (
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var longAgo = time.Date(2019, 3, 4, 5, 6, 7, 8e6, time.UTC)

var _ = register("user_import.json", logOf("d3eea6d662076c0fa30467b27fbf3f890a0e2bdb3ab3f1f281c8f6fc275686a9",
	streamOf(streams.User("acme", "auth0|5f7c"),
		user.Created{Email: "ada@example.com", Origin: user.Origin{
			Fingerprint: "f1", CreatedAt: longAgo, LastSignInAt: longAgo.Add(time.Hour), Records: 1,
		}},
		account.Saved[account.Name]{ID: "n1", Item: account.Name{Name: "Ada"}, CreatedAt: longAgo},
		account.Reviewed[account.Name]{ID: "n1", Review: account.Review{Verdict: account.Verified}, ReviewedAt: longAgo},
		account.Saved[account.Identification]{ID: "i1", Item: account.Identification{Type: "passport", Number: "7"}, CreatedAt: longAgo},
		account.Reviewed[account.Identification]{ID: "i1", Review: account.Review{Verdict: account.Pending}, ReviewedAt: longAgo},
		account.Saved[account.Location]{ID: "l1", Item: account.Location{City: "Dresden"}, CreatedAt: longAgo},
		user.RecordAdded{ID: "r1", Collection: "plays", Data: freeform.Object{"lesson": "one"}, CreatedAt: longAgo},
	),
))
