package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// A name is one of each, so that nobody takes it for a real person's.
var (
	firstNames = strings.Fields(`Wobbly Quantum Inflatable Sleepy Polka-Dot Turbo Invisible Crunchy Clockwork Fizzy
		Upside-Down Galactic Origami Squeaky Velvety Bewildered Toasted Magnetic Pixelated Soggy`)
	lastNames = strings.Fields(`Teapot Platypus Accordion Dumpling Lampshade Narwhal Pretzel Umbrella Cactus Kazoo
		Marshmallow Doorknob Axolotl Trombone Turnip Snorkel Pancake Zeppelin Toothbrush Meringue`)
	cities = []string{"Atlantis", "Camelot", "El Dorado", "Lilliput", "Shangri-La", "Ys"}
)

type person struct {
	tenant, firstName, lastName string
	// busyUntil is the time of the last step that is planned for them.
	busyUntil time.Time
	// id and email are set as the scenario is played.
	id    string
	email user.Email
}

func (p *person) ref() command.UserRef { return command.UserRef{ID: p.id} }

func (p *person) handle() string { return strings.ToLower(p.firstName + "." + p.lastName) }

func (p *person) asSelf() command.Request {
	return request(p.tenant, domain.Caller{Actor: domain.Actor{Kind: domain.ActorUser, ID: p.id}, Tenant: p.tenant})
}

// planPeople returns a tenant's users, in the order in which they join. More join as the weeks go by.
func (s *scenario) planPeople(tenantID string, count int) []*person {
	people := make([]*person, count)
	for i, name := range s.random.Perm(len(firstNames) * len(lastNames))[:count] {
		people[i] = &person{
			tenant: tenantID, firstName: firstNames[name%len(firstNames)], lastName: lastNames[name/len(firstNames)],
			busyUntil: s.start.Add(time.Duration(math.Pow(s.random.Float64(), 0.7) * float64(span))),
		}
	}
	slices.SortFunc(people, func(a, b *person) int { return a.busyUntil.Compare(b.busyUntil) })
	for _, p := range people {
		s.at(p.busyUntil, s.join(p))
		for range s.random.IntN(3) {
			change := pick(s, s.changePlan, s.choosePreferences, s.choosePreferences, s.editProfile, s.playLesson)
			s.next(p, change(p))
		}
		if s.oneIn(20) {
			s.next(p, s.changeEmail(p))
		}
	}
	return people
}

// planLongHistory gives one person a long history, and names them in the demo's file.
func (s *scenario) planLongHistory(p *person) {
	changes := []func(*person) action{
		s.choosePreferences, s.changePlan, s.editProfile, s.playLesson, s.changeEmail, s.changePlan,
	}
	for _, change := range changes {
		s.next(p, change(p))
	}
	// The hosted pages speak the user's language, and this is the user whom the manual's reader signs in as.
	s.at(p.busyUntil, func(ctx context.Context) error {
		english := user.PreferencesPatch{Language: domain.Set("en")}
		return errorOf(s.commands.Users.UpdatePreferences(ctx, p.asSelf(), p.ref(), english))
	})
	// Many apps admit only a verified email. This stands for a click on a mailed link.
	s.at(p.busyUntil, func(ctx context.Context) error {
		return s.commands.SignIn.VerifyInvitee(ctx, p.asSelf(), p.email)
	})
	s.at(s.end, func(context.Context) error {
		s.secrets.Email = string(p.email)
		return nil
	})
}

func (s *scenario) join(p *person) action {
	return func(ctx context.Context) error {
		p.email = user.Email(p.handle() + "@example.com")
		created, err := s.commands.Users.Create(ctx, s.asPartner(p.tenant), users.NewUser{
			Email: p.email, PasswordHash: s.passwordHash, Attributes: s.attributes(),
			PersonalInfo: user.PersonalInfo{
				FirstName: p.firstName, LastName: p.lastName,
				BirthDate:    user.Date(fmt.Sprintf("%d-%02d-%02d", 1950+s.random.IntN(55), 1+s.random.IntN(12), 1+s.random.IntN(28))),
				FitnessLevel: pick[user.FitnessLevel](s, "BEGINNER", "INTERMEDIATE", "ADVANCED"),
			},
		})
		p.id = created.ID
		return err
	}
}

func (s *scenario) attributes() freeform.Object {
	attributes := freeform.Object{
		"plan":       pick(s, "free", "free", "free", "free", "plus", "pro"),
		"seats":      json.Number("1"),
		"city":       pick(s, cities...),
		"newsletter": s.oneIn(2),
		"points":     s.number(500),
	}
	if s.oneIn(3) {
		attributes["interests"] = []any{pick(s, "juggling", "yoga", "rowing"), pick(s, "chess", "hopscotch", "kites")}
	}
	if s.oneIn(4) {
		attributes["referral"] = map[string]any{"source": pick(s, "friend", "poster", "carrier pigeon"), "campaign": pick(s, "spring", "launch")}
	}
	return attributes
}

func (s *scenario) number(below int) json.Number {
	return json.Number(strconv.Itoa(s.random.IntN(below)))
}

func (s *scenario) changePlan(p *person) action {
	return s.setAttributes(p, freeform.Object{"plan": pick(s, "plus", "pro"), "points": s.number(2000)})
}

func (s *scenario) changeEmail(p *person) action {
	return func(ctx context.Context) error {
		p.email = user.Email(p.handle() + "@" + pick(s, "home", "work") + ".example.com")
		ctx = accesslog.WithRequest(ctx, s.requestFrom(backendAddress))
		return errorOf(s.commands.Users.Patch(ctx, s.asPartner(p.tenant), p.ref(), user.Patch{Email: domain.Set(p.email)}))
	}
}

func (s *scenario) choosePreferences(p *person) action {
	return func(ctx context.Context) error {
		return errorOf(s.commands.Users.UpdatePreferences(ctx, p.asSelf(), p.ref(), user.PreferencesPatch{
			Language: domain.Set(pick(s, "en", "de", "es", "ja")),
			Timezone: domain.Set(pick(s, "Europe/Berlin", "America/Chicago", "Asia/Tokyo", "Africa/Nairobi")),
			Theme:    domain.Set(pick(s, "light", "dark")),
		}))
	}
}

func (s *scenario) editProfile(p *person) action {
	return func(ctx context.Context) error {
		return errorOf(s.commands.Users.Patch(ctx, p.asSelf(), p.ref(), user.Patch{
			Profile: user.ProfilePatch{
				Locale: domain.Set(pick(s, "en-GB", "en-US", "fr-CA")),
				// These numbers are set aside for fiction.
				PhoneNumber: domain.Set(fmt.Sprintf("+1 202 555 01%02d", s.random.IntN(100))),
			},
			About: user.AboutPatch{Bio: domain.Set(pick(s, "Entirely made up.", "Exists only in this demo.", "Fictional, and proud of it."))},
		}))
	}
}

func (s *scenario) playLesson(p *person) action {
	return func(ctx context.Context) error {
		play := freeform.Object{"lesson": pick(s, "Juggling for beginners", "Advanced napping"), "seconds": s.number(1800)}
		return errorOf(s.commands.Users.AddRecord(ctx, s.asPartner(p.tenant), p.ref(), "lesson-plays", play))
	}
}
