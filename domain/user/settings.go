package user

import (
	"fmt"

	"github.com/rollbook/rollbook/domain"
)

// Settings holds a user's choices in the player app.
type Settings struct {
	Lessons   *LessonSettings    `json:"lessons,omitzero"`
	Challenge *ChallengeSettings `json:"challenge,omitzero"`
}

// LessonSettings holds a user's choices about lessons.
type LessonSettings struct {
	Bookmarks    []string `json:"bookmarkedLessonIds,omitzero"`
	SkipWarmUp   *bool    `json:"skipWarmUp,omitzero"`
	SkipCoolDown *bool    `json:"skipCoolDown,omitzero"`
}

// ChallengeSettings holds a user's choices about challenges.
type ChallengeSettings struct {
	Bookmarks []string `json:"bookmarkedChallengeIds,omitzero"`
}

// ParseBookmarks accepts a list of lesson or challenge ids.
func ParseBookmarks(ids []string) ([]string, error) {
	const maxIDs, maxBytes = 1000, 128
	if len(ids) > maxIDs {
		return nil, fmt.Errorf("must hold at most %d ids", maxIDs)
	}
	for _, id := range ids {
		if len(id) > maxBytes {
			return nil, fmt.Errorf("must hold ids of at most %d bytes", maxBytes)
		}
		if err := domain.CheckText(id); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

// SettingsPatch changes Settings.
type SettingsPatch struct {
	Lessons   domain.Change[LessonSettingsPatch]
	Challenge domain.Change[ChallengeSettingsPatch]
}

func (p SettingsPatch) apply(to Settings) Settings {
	return Settings{
		Lessons:   domain.Merge(p.Lessons, to.Lessons, LessonSettingsPatch.apply),
		Challenge: domain.Merge(p.Challenge, to.Challenge, ChallengeSettingsPatch.apply),
	}
}

// LessonSettingsPatch changes LessonSettings.
type LessonSettingsPatch struct {
	Bookmarks    domain.Change[[]string]
	SkipWarmUp   domain.Change[bool]
	SkipCoolDown domain.Change[bool]
}

func (p LessonSettingsPatch) apply(to LessonSettings) LessonSettings {
	return LessonSettings{
		Bookmarks:    p.Bookmarks.Apply(to.Bookmarks),
		SkipWarmUp:   p.SkipWarmUp.ApplyOptional(to.SkipWarmUp),
		SkipCoolDown: p.SkipCoolDown.ApplyOptional(to.SkipCoolDown),
	}
}

// ChallengeSettingsPatch changes ChallengeSettings.
type ChallengeSettingsPatch struct {
	Bookmarks domain.Change[[]string]
}

func (p ChallengeSettingsPatch) apply(to ChallengeSettings) ChallengeSettings {
	return ChallengeSettings{Bookmarks: p.Bookmarks.Apply(to.Bookmarks)}
}
