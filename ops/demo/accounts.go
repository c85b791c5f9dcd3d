package demo

import (
	"context"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
)

// organisation is a shared account and its team. Its ids are set as the scenario is played.
type organisation struct {
	name, teamName string
	id             string
	team           group.Ref
}

// planOrganisations makes the first of every ten people an owner, and the rest the members.
func (s *scenario) planOrganisations(people []*person) {
	const size = 10
	for i, o := range []*organisation{
		{name: "Cloud Castle Builders", teamName: "Flying Bricks"},
		{name: "Moon Cheese Cooperative", teamName: "Lunar Mice"},
		{name: "Left Sock Recovery Service", teamName: "Odd Pairs"},
		{name: "Perpetual Motion Works", teamName: "Tireless Wheels"},
		{name: "Society of Imaginary Friends", teamName: "The Unseen"},
	} {
		members := slices.Clone(people[i*size : (i+1)*size])
		slices.SortFunc(members, func(a, b *person) int { return a.busyUntil.Compare(b.busyUntil) })
		owner := members[0]
		s.next(owner, s.createOrganisation(o, owner))
		for n, p := range members[1:] {
			p.busyUntil = slices.MaxFunc([]time.Time{p.busyUntil, owner.busyUntil}, time.Time.Compare)
			s.next(p, s.grant(o, owner, p, domain.RoleMember))
			switch n {
			case 0:
				s.next(p, s.grant(o, owner, p, domain.RoleAdmin))
			case 1:
				s.next(p, s.revoke(o, owner, p))
			default:
				s.next(p, s.joinTeam(o, p))
			}
		}
	}
}

func (s *scenario) createOrganisation(o *organisation, owner *person) action {
	return func(ctx context.Context) error {
		details := account.DetailsPatch{BasicsPatch: account.BasicsPatch{Name: domain.Set(o.name)}}
		opened, err := s.commands.Accounts.Open(ctx, owner.asSelf(), owner.id, account.TypeOrganization, details)
		if err != nil {
			return err
		}
		team, err := s.commands.Groups.Create(ctx, s.asPartner(owner.tenant), group.Team, group.Patch{
			Name: domain.Set(o.teamName), OrganizationID: domain.Set(opened.ID), Gender: domain.Set[group.Gender]("mixed"),
		})
		o.id, o.team = opened.ID, group.Ref{Kind: group.Team, ID: team.ID}
		return err
	}
}

func (o *organisation) ownedBy(owner *person) domain.Caller {
	caller := owner.asSelf().Caller
	caller.Acting = domain.Acting{Account: o.id, Role: domain.RoleOwner}
	return caller
}

func (s *scenario) grant(o *organisation, owner, to *person, role domain.Role) action {
	return func(ctx context.Context) error {
		return errorOf(s.commands.Accounts.GrantAccess(ctx, request(owner.tenant, o.ownedBy(owner)), o.id, to.id, role))
	}
}

func (s *scenario) revoke(o *organisation, owner, from *person) action {
	return func(ctx context.Context) error {
		return errorOf(s.commands.Accounts.RevokeAccess(ctx, request(owner.tenant, o.ownedBy(owner)), o.id, from.id))
	}
}

func (s *scenario) joinTeam(o *organisation, p *person) action {
	return func(ctx context.Context) error {
		athlete := user.AthletePatch{
			OrganizationID: domain.Set(o.id), Position: domain.Set(pick(s, "keeper", "winger", "mascot")),
		}
		if _, err := s.commands.Users.PatchAthlete(ctx, s.asPartner(p.tenant), p.ref(), athlete); err != nil {
			return err
		}
		return errorOf(s.commands.Groups.AddMember(ctx, s.asPartner(p.tenant), o.team, p.ref()))
	}
}

func (s *scenario) planRemovals(blocked, deleted, erased *person) {
	s.next(blocked, func(ctx context.Context) error {
		s.secrets.BlockedUser = blocked.id
		standing := account.StandingPatch{Status: domain.Set(account.StatusBlocked), Flags: domain.Set([]string{"spam"})}
		return errorOf(s.commands.Accounts.SetStanding(ctx, asAdmin(blocked.tenant), blocked.id, standing))
	})
	s.next(deleted, func(ctx context.Context) error {
		s.secrets.DeletedUser = deleted.id
		return errorOf(s.commands.Users.Delete(ctx, s.asPartner(deleted.tenant), deleted.ref(), false))
	})
	s.next(erased, func(ctx context.Context) error {
		s.secrets.ErasedUser = erased.id
		return errorOf(s.commands.Users.Delete(ctx, asAdmin(erased.tenant), erased.ref(), true))
	})
}
