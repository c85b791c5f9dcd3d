package portable

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/timezone"
)

func (c cleaner) profile(p *user.Profile) {
	text(c, "displayName", &p.DisplayName, user.ParseDisplayName)
	text(c, "photoURL", &p.PhotoURL, user.ParsePhotoURL)
	text(c, "phoneNumber", &p.PhoneNumber, user.ParsePhoneNumber)
	text(c, "locale", &p.Locale, user.ParseLocale)
	info := p.PersonalInfo
	if info == nil {
		return
	}
	text(c, "firstName", &info.FirstName, user.ParseName)
	text(c, "lastName", &info.LastName, user.ParseName)
	text(c, "gender", &info.Gender, user.ParseGender)
	text(c, "birthDate", &info.BirthDate, user.ParseDate)
	parseValue(c, "height", &info.Height, info.Height == "", user.ParseMeasure)
	parseValue(c, "weight", &info.Weight, info.Weight == "", user.ParseMeasure)
	text(c, "activityLevel", &info.ActivityLevel, user.ParseActivityLevel)
	text(c, "fitnessLevel", &info.FitnessLevel, user.ParseFitnessLevel)
}

func (c cleaner) membership(field string, m *user.Membership) {
	if m != nil {
		text(c.in(field), "status", &m.Status, user.ParseStanding)
		text(c.in(field), "role", &m.Role, user.ParseStanding)
	}
}

func (c cleaner) settings(s *user.Settings) {
	if s != nil && s.Lessons != nil {
		parseValue(c, "settings.lessons.bookmarkedLessonIds", &s.Lessons.Bookmarks, false, user.ParseBookmarks)
	}
	if s != nil && s.Challenge != nil {
		parseValue(c, "settings.challenge.bookmarkedChallengeIds", &s.Challenge.Bookmarks, false, user.ParseBookmarks)
	}
}

func (c cleaner) about(a *user.About) {
	text(c, "bio", &a.Bio, user.ParseBio)
	text(c, "accountType", &a.AccountType, user.ParseTag)
	text(c, "membershipRole", &a.MembershipRole, user.ParseMembershipRole)
	text(c, "platform", &a.Platform, user.ParseTag)
	var err error
	if len(a.Location.Parts) > 0 {
		a.Location, err = user.ParseLocationParts(a.Location.Parts)
	} else {
		a.Location, err = user.ParseLocationText(a.Location.Text)
	}
	c.addProblem("location", err)
}

func (c cleaner) preferences(p *user.Preferences) {
	text(c, "communicationMethod", &p.CommunicationMethod, user.ParseCommunicationMethod)
	text(c, "language", &p.Language, user.ParseLanguage)
	text(c, "timezone", &p.Timezone, timezone.Parse)
	text(c, "theme", &p.Theme, user.ParseTag)
	c.in("channels.email").channel(&p.Channels.Email)
	c.in("channels.sms").channel(&p.Channels.SMS)
	c.in("channels.push").channel(&p.Channels.Push)
	p.Notifications, p.Other = p.Notifications.OrNil(), p.Other.OrNil()
}

func (c cleaner) channel(ch *user.Channel) {
	text(c, "level", &ch.Level, user.ParseLevel)
	parseValue(c, "topics", &ch.Topics, false, user.ParseTopics)
}

func (c cleaner) athlete(a *user.Athlete) {
	text(c, "role", &a.Role, user.ParseAthleteRole)
	text(c, "position", &a.Position, user.ParsePosition)
	text(c, "trainingStatus", &a.TrainingStatus, user.ParseTrainingStatus)
	text(c, "organizationId", &a.OrganizationID, domain.ParseUUID)
}
