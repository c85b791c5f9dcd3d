package user

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// Private is the part of a user that is not in the document that partners list and search.
// Its JSON form is kept in the read model.
type Private struct {
	SelfRegistered bool `json:"selfRegistered,omitzero"`
	// Unproven marks a user who registered themself, and whose credentials may therefore be a stranger's.
	// A verification link alone does not end that, since people confirm mail that they did not ask for.
	Unproven bool `json:"unproven,omitzero"`
	// VerifiedByLink says that an unproven user's email was verified at some time.
	VerifiedByLink bool `json:"verifiedByLink,omitzero"`

	Username    Username    `json:"username,omitzero"`
	About       About       `json:"about,omitzero"`
	Preferences Preferences `json:"preferences,omitzero"`
	Onboarded   bool        `json:"onboarded,omitzero"`
	Documents   []Document  `json:"documents,omitempty"`
	Identities  []Identity  `json:"identities,omitempty"`
	Factors     Factors     `json:"factors,omitzero"`
	Athlete     Athlete     `json:"athlete,omitzero"`
	Groups      []string    `json:"groups,omitempty"` // ids, some perhaps of deleted groups
	SignIns     Cutoff      `json:"signIns,omitzero"`
	// ProvenFrom is the revision at which an unproven user was taken over, a change of email undone, or a deleted
	// user restored. API keys that they made before are void.
	ProvenFrom int64 `json:"provenFrom,omitzero"`
	// LinksFrom is the earliest revision whose mailed links still work.
	LinksFrom int64 `json:"linksFrom,omitzero"`
	// RestoredFrom is the revision at which the user was last restored.
	RestoredFrom int64 `json:"restoredFrom,omitzero"`
	// SignedInElsewhere is a user's last sign-in before they were imported or restored.
	SignedInElsewhere time.Time `json:"signedInElsewhere,omitzero"`
}

func (p Private) evolve(event domain.Event, at domain.Stamp) Private {
	p.Factors = p.Factors.evolve(event, at)
	switch e := event.(type) {
	case EmailVerified:
		p.VerifiedByLink = e.Unproven
		if e.WithPassword {
			p.Unproven = false
		} else if !e.Unproven {
			p = p.proven(at)
		}
	case PasswordChanged:
		p.LinksFrom = at.Version
	case SignInsVoided:
		p.SignIns = Cutoff{Revision: at.Version, Time: at.Time, Spared: e.Spared}
		if e.Cause == CauseEmailProof {
			p = p.proven(at)
		}
		if e.Cause == CauseEmailUndo {
			p.ProvenFrom = at.Version
		}
	case IdentityLinked:
		p.Identities = append(slices.Clip(p.Identities), e.Identity)
	case IdentityUnlinked:
		p.Identities = slices.DeleteFunc(slices.Clone(p.Identities), func(i Identity) bool { return i.Key == e.Key })
	case AthleteChanged:
		p.Athlete = e.To
	case GroupJoined:
		p.Groups = append(slices.Clip(p.Groups), e.GroupID)
	case GroupLeft:
		p.Groups = slices.DeleteFunc(slices.Clone(p.Groups), func(id string) bool { return id == e.GroupID })
	case UsernameChanged:
		p.Username = e.To
	case AboutChanged:
		p.About = e.To
	case PreferencesUpdated:
		p.Preferences = e.To
	case OnboardingChanged:
		p.Onboarded = e.Completed
	case DocumentAdded:
		p.Documents = append(slices.Clip(p.Documents), Document{Upload: e.Upload, AddedAt: at.Time})
	case DocumentRemoved:
		p.Documents = slices.DeleteFunc(slices.Clone(p.Documents), func(d Document) bool { return d.ID == e.ID })
	}
	return p
}

func (p Private) proven(at domain.Stamp) Private {
	if p.Unproven {
		p.Unproven, p.VerifiedByLink, p.ProvenFrom = false, false, at.Version
	}
	return p
}
