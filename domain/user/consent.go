package user

import (
	"fmt"

	"github.com/rollbook/rollbook/domain"
)

const maxTopics = 100

// Channels holds a user's choices about each way of reaching them.
type Channels struct {
	Email Channel `json:"email,omitzero"`
	SMS   Channel `json:"sms,omitzero"`
	Push  Channel `json:"push,omitzero"`
}

// Channel holds a user's choices about one way of reaching them. The zero Channel allows everything.
type Channel struct {
	Disallowed bool  `json:"disallowed,omitzero"`
	Blocked    bool  `json:"blocked,omitzero"`
	Level      Level `json:"level,omitzero"`
	// Topics holds the ids of the app's own channels that the user wants to hear from.
	Topics []string `json:"topics,omitempty"`
}

// Level says which sorts of message a user wants.
type Level string

// LevelAll is the default level.
const LevelAll Level = "all"

// ParseLevel reads a level in any case.
func ParseLevel(s string) (Level, error) {
	return domain.OneOf(s, LevelAll, "update", "security", "system")
}

// ParseTopics accepts the ids of an app's channels.
func ParseTopics(list []string) (topics []string, _ error) {
	if len(list) > maxTopics {
		return nil, fmt.Errorf("must hold at most %d ids", maxTopics)
	}
	for _, s := range list {
		topic, err := ParseTag(s)
		if err != nil {
			return nil, fmt.Errorf("holds an id that is refused: it %w", err)
		}
		topics = append(topics, topic)
	}
	return topics, nil
}

// Open reports whether the user takes messages this way at all.
func (c Channel) Open() bool { return !c.Disallowed && !c.Blocked }

// ChannelPatch changes a Channel.
type ChannelPatch struct {
	Allow, Block domain.Change[bool]
	Level        domain.Change[Level]
	Topics       domain.Change[[]string]
}

// ChannelsPatch changes Channels.
type ChannelsPatch struct {
	Email, SMS, Push domain.Change[ChannelPatch]
}

func (p ChannelsPatch) apply(to Channels) Channels {
	return Channels{
		Email: applyPart(p.Email, to.Email),
		SMS:   applyPart(p.SMS, to.SMS),
		Push:  applyPart(p.Push, to.Push),
	}
}

// applyPart patches a group of choices. Removing the group restores all its defaults.
func applyPart[P interface{ apply(T) T }, T any](c domain.Change[P], to T) (defaults T) {
	if c.Removes() {
		return defaults
	}
	return c.Value().apply(to)
}

func (p ChannelPatch) apply(to Channel) Channel {
	return Channel{
		Disallowed: applyInverse(p.Allow, to.Disallowed), Blocked: p.Block.Apply(to.Blocked),
		Level: p.Level.Apply(to.Level), Topics: p.Topics.Apply(to.Topics),
	}
}

// applyInverse changes a choice that is on by default, and is therefore stored as its opposite.
func applyInverse(on domain.Change[bool], off bool) bool { return !on.Removes() && !on.Apply(!off) }

// Privacy holds what a user has consented to, for the app to act on. Nothing is consented to by default.
type Privacy struct {
	Allow               bool `json:"allow"`
	Block               bool `json:"block"`
	AllowDataCollection bool `json:"allowDataCollection"`
	AllowDataShare      bool `json:"allowDataShare"`
	AllowDataAnonymize  bool `json:"allowDataAnonymize"`
	AllowDataDeletion   bool `json:"allowDataDeletion"`
}

// PrivacyPatch changes a Privacy.
type PrivacyPatch struct {
	Allow, Block, AllowDataCollection, AllowDataShare, AllowDataAnonymize, AllowDataDeletion domain.Change[bool]
}

func (p PrivacyPatch) apply(to Privacy) Privacy {
	return Privacy{
		Allow:               p.Allow.Apply(to.Allow),
		Block:               p.Block.Apply(to.Block),
		AllowDataCollection: p.AllowDataCollection.Apply(to.AllowDataCollection),
		AllowDataShare:      p.AllowDataShare.Apply(to.AllowDataShare),
		AllowDataAnonymize:  p.AllowDataAnonymize.Apply(to.AllowDataAnonymize),
		AllowDataDeletion:   p.AllowDataDeletion.Apply(to.AllowDataDeletion),
	}
}
