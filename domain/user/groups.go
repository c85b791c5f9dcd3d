package user

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// MaxGroups bounds the teams and training groups of one user.
const MaxGroups = 100

// ErrTooManyGroups refuses a group beyond MaxGroups.
var ErrTooManyGroups = domain.Errorf(domain.CodeConflict,
	"a user may be in at most %d teams and training groups", MaxGroups)

// GroupJoined makes the user a member of a team or a training group, for as long as that exists.
type GroupJoined struct {
	GroupID string `json:"groupId"`
}

// GroupLeft undoes GroupJoined.
type GroupLeft struct {
	GroupID string `json:"groupId"`
}

func (GroupJoined) EventName() string { return "user.group_joined" }
func (GroupLeft) EventName() string   { return "user.group_left" }

// JoinGroup adds the user to a group. They first leave the groups that are known to be deleted, which makes room.
func (u User) JoinGroup(id string, deleted []string) ([]domain.Event, error) {
	switch {
	case !u.Exists():
		return nil, ErrNotFound
	case slices.Contains(u.Groups, id):
		return nil, nil
	}
	var events []domain.Event
	for _, held := range u.Groups {
		if slices.Contains(deleted, held) {
			events = append(events, GroupLeft{GroupID: held})
		}
	}
	if len(u.Groups)-len(events) >= MaxGroups {
		return nil, ErrTooManyGroups
	}
	return append(events, GroupJoined{GroupID: id}), nil
}

// LeaveGroup takes the user out of a group.
func (u User) LeaveGroup(id string) ([]domain.Event, error) {
	switch {
	case !u.Exists():
		return nil, ErrNotFound
	case !slices.Contains(u.Groups, id):
		return nil, nil
	}
	return []domain.Event{GroupLeft{GroupID: id}}, nil
}
