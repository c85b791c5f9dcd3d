package importfile

import (
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// laterColumns are those of our CSV that older exports lack.
var laterColumns = []string{"externalId", "scimUserName", "status"}

// ownColumns holds the cells that only our own CSV has a meaning for. In another file, "inactive" would be a block.
type ownColumns struct {
	scimUserName user.SCIMUserName
	status       account.Status
}

// takeOwnColumns leaves a status that is not one of ours in the document, to be read like any other file's.
func takeOwnColumns(doc document) (own ownColumns) {
	name, _ := textOf(doc["scimUserName"])
	own.scimUserName = user.SCIMUserName(name)
	delete(doc, "scimUserName")

	text, _ := textOf(doc["status"])
	if status, err := account.ParseStatus(text); err == nil {
		own.status = status
		delete(doc, "status")
	}
	return own
}

func (own ownColumns) applyTo(row *Row, update bool) {
	row.User.SCIMUserName = own.scimUserName
	switch own.status {
	case "":
		return
	case account.StatusBlocked:
		row.User.Disabled = true
	case account.StatusInactive, account.StatusExpired:
		row.User.Account.Status = own.status
	case account.StatusActive:
	}
	if update {
		row.Update.Status = row.User.Status()
	}
}
