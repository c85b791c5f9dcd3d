package schema

import (
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/audit"
	"github.com/rollbook/rollbook/readmodel/views"
)

// This file describes the types from outside httpapi that requests and replies hold.
// A surface describes its own types where it declares them.

// Options that several fields share.
var (
	UUID = Format("uuid")
	Date = Format("date")
	// Line is the limit of account.ParseLine.
	Line = MaxLength(255)
	// Slug is the pattern of a tenant's id and of a collection's name.
	Slug = Pattern(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$`)
	// Datetime is a time in whole seconds.
	Datetime = Is(String(Named("Datetime"), Format("date-time"), Pattern(`:[0-9]{2}Z$`), Example("2026-01-15T09:00:00Z")))
	// Attributes are a user's own fields.
	Attributes = Is(Object(Named("Attributes"), Doc("Any JSON, at most 256 KiB. Numbers keep every digit."),
		func(s *Schema) { s.MaxProperties = new(500) }))
	// Measure is the range of user.ParseMeasure.
	Measure = Range(0, 1000)
	// Email is the limit of user.ParseEmail.
	Email = MaxLength(254)
	// Location is a text or an object.
	Location = OneOf(Is(String(MaxLength(512))), Is(Object()))
)

// defineEnum takes the values of a type from its parser, which names them when it refuses another.
func defineEnum[T ~string](name string, parse func(string) (T, error), options ...Option) {
	_, err := parse("")
	refusal, ok := errors.AsType[domain.NotOneOfError](err)
	if !ok {
		panic("schema: the parser of an enum must call domain.OneOf")
	}
	Define[T](name, append(options, Enum(refusal...))...)
}

// allOptional requires nothing, at any depth, of an object that an import takes in part.
func allOptional(s *Schema) {
	s.Required = nil
	for i, p := range s.Properties {
		s.Properties[i].Schema = p.Schema.With(allOptional)
	}
	if s.Items != nil {
		s.Items = s.Items.With(allOptional)
	}
}

// withoutFieldsOf drops the fields of an embedded pointer that is nil.
func withoutFieldsOf[T any](s *Schema) {
	for _, dropped := range For[T]().Properties {
		s.Properties = slices.DeleteFunc(s.Properties, func(p Property) bool { return p.Name == dropped.Name })
		s.Required = slices.DeleteFunc(s.Required, func(name string) bool { return name == dropped.Name })
	}
}

func init() {
	defineBasicTypes()
	defineUsers()
	defineAccounts()
	defineGroups()
	defineHistory()
	defineWebhooks()
	defineApps()
	defineProjections()
	defineImports()
}

func defineBasicTypes() {
	Define[time.Time]("", Is(String(Format("date-time"))))
	Define[uuid.UUID]("", Is(String(UUID)))
	Define[json.Number]("", Is(&Schema{Type: "number"}))
	Define[json.RawMessage]("", Is(Object()))
	Define[views.Time]("Time", Is(String(Format("date-time"))), Pattern(`\.[0-9]{3}Z$`),
		Example("2026-01-15T09:00:00.000Z"))
	Define[domain.Problems]("Problems", Doc("What is wrong, by the dotted path of each field."), func(s *Schema) {
		s.MinProperties = new(1)
		s.AdditionalProperties = For[[]string]().With(MinItems(1))
	})
	defineEnum("OperatorRole", domain.ParseOperatorRole)
	defineEnum("Scope", domain.ParseScope,
		Doc("write may do everything, read may read users, and audit is for history alone."))
}

func defineUsers() {
	Define[user.Date]("", Date)
	Define[user.Password]("", Is(String()))
	defineEnum("", user.ParseGender)
	defineEnum("", user.ParseActivityLevel)
	defineEnum("", user.ParseFitnessLevel)
	defineEnum("", user.ParseType)
	defineEnum("", user.ParseLevel)
	defineEnum("", user.ParseCommunicationMethod)
	defineEnum("", user.ParseMembershipRole)
	defineEnum("", device.ParseType)
	Define[views.User]("User", Doc("A field that is not set is left out."),
		Field("email", Doc("Absent for a user whose ID token has none.")),
		Field("attributes", Attributes))
	Define[user.PersonalInfo]("PersonalInfo",
		Field("firstName", MaxLength(255)),
		Field("lastName", MaxLength(255)),
		Field("height", Measure, Doc("Centimetres.")),
		Field("weight", Measure, Doc("Kilograms.")))
	Define[user.Membership]("Membership", Field("status", MinLength(1), MaxLength(64)), Field("role", MaxLength(64)))
	Define[user.Settings]("Settings",
		Field("lessons", Field("bookmarkedLessonIds", MaxItems(1000))),
		Field("challenge", Field("bookmarkedChallengeIds", MaxItems(1000))))
	Define[views.Preferences]("Preferences", Field("language", Pattern(`^[a-z]{2}$`)))
	Define[views.Record]("Record")
}

func defineAccounts() {
	defineEnum("AccountStatus", account.ParseStatus)
	defineEnum("AccountRole", domain.ParseRole)
	defineEnum("", account.ParseVerdict)
	Define[views.Account]("Account",
		Field("type", Doc("personal, anonymous, organization, or one of the client's own.")),
		Field("birthDate", Date),
		Field("contactDetails", MaxItems(20)))
	Define[account.Contact]("Contact",
		Field("type", Doc("Such as email or phone.")), Field("value", Line), Field("label", Line))
	Define[account.Scan]("Scan")
	Define[views.Grant]("Grant")
	Define[views.Member]("AccountMember")
	Define[views.Invitation]("Invitation")
	Define[views.Name]("AccountName", Field("type", Doc("Such as legal, nickname or maiden.")), Field("name", Line))
	Define[views.Identification]("AccountIdentification",
		Field("type", Doc("Such as passport or licence.")),
		Field("issuer", Line), Field("number", Line),
		Field("issued", Date), Field("expires", Date))
	Define[views.Location]("AccountLocation",
		Field("type", Doc("Such as home or billing.")),
		Field("label", Line), Field("address", Line), Field("city", Line),
		Field("region", Line), Field("postalCode", Line), Field("country", Line),
		Field("latitude", Format("double"), Range(-90, 90)),
		Field("longitude", Format("double"), Range(-180, 180)))
}

func defineGroups() {
	defineEnum("AthleteRole", user.ParseAthleteRole)
	defineEnum("TrainingStatus", user.ParseTrainingStatus)
	defineEnum("", group.ParseGender)
	Define[views.Group]("",
		Field("id", UUID), Field("organization_id", UUID), Field("sport_id", UUID),
		Field("athlete_subscriptions", Min(0)), Field("athlete_manager_subscriptions", Min(0)),
		Field("created_date", Datetime), Field("updated_date", Datetime),
		Field("created_at", Datetime), Field("updated_at", Datetime))
	Define[views.Team]("Team", Like[views.Group], Field("name", NotNull))
	Define[views.TrainingGroup]("TrainingGroup", Like[views.Group], withoutFieldsOf[views.TeamDetails])
}

var nextPosition = Field("next", MinLength(1), Doc("Pass it as after. Null on the last page."))

func defineHistory() {
	Define[domain.Actor]("Actor",
		Field("kind", Enum(domain.ActorSystem, domain.ActorAdmin, domain.ActorOperator,
			domain.ActorClient, domain.ActorUser, domain.ActorAccountKey)),
		Field("id", Doc("That of the user, the operator or the key.")))
	Define[views.Event]("Event",
		Field("position", Doc("The place in the log. Opaque.")),
		Field("version", Min(1)),
		Field("actorName", Doc("An operator's name and email. Not in webhooks or exports.")),
		Field("data", Nullable, Doc("The payload, without hashes and secrets. Null once erased.")))
	Define[history.Entry]("HistoryEntry")
	Define[history.Page[history.Entry]]("History", nextPosition)
	Define[history.Page[views.Event]]("", nextPosition)
	Define[tlog.Hash]("", Is(String()))
	Define[audit.Checkpoint]("Checkpoint",
		Field("size", Min(1)),
		Field("root", Doc("In base64.")),
		Field("note", Doc("The three fields above, as a signed note.")),
		Field("publicKey", Doc("Checks the note.")))
}

func defineWebhooks() {
	defineEnum("DeliveryState", deliveries.ParseState)
	Define[views.Webhook]("Webhook", Field("id", UUID), Field("eventTypes", MinItems(1)))
	Define[views.Delivery]("Delivery",
		Field("eventId", Doc("Also the webhook-id header.")),
		Field("version", Min(1)),
		Field("attempts", Min(0)),
		Field("lastStatus", Doc("Null if the last attempt got no reply.")),
		Field("lastAttemptAt", Doc("Null before the first.")),
		Field("nextAttemptAt", Doc("Null unless it is pending.")))
}

func defineApps() {
	defineEnum("AppKind", app.ParseKind,
		Doc("web runs on a server, spa in the browser, native on a device, and service as itself, for no user."))
	Define[views.App]("App")
	Define[views.AppWithSecret]("AppWithSecret")
}

func defineProjections() {
	Define[views.Projection]("Projection",
		Field("state", Enum(views.ProjectionLive, views.ProjectionRebuilding, views.ProjectionFailed)),
		Field("lag", Range(0, 1000), Doc("Events after position, counted up to 1000. Null while the log cannot be read.")),
		Field("progress", Range(0, 1)),
		Field("cancelled", Doc("The last rebuild or check was cancelled.")),
		Field("check", Field("progress", Range(0, 1))))
	Define[views.ProjectionFailure]("ProjectionFailure", Field("during", Enum("live", "rebuild", "check")))
	Define[views.CheckReport]("CheckReport", Field("differences", Doc("The first 100 of each table.")))
	Define[views.RowDifference]("", Field("kind", Enum("changed", "missing", "extra")))
}

func defineImports() {
	Define[portable.User]("PortableUser",
		Field("rollbook", Doc("1 on a line of an export, which gets no defaults.")),
		Field("uid", Doc("Derived from the email if it is absent.")),
		Field("selfRegistered", Doc("The user signed themself up, which decides self-service.")),
		Field("unproven", Doc("The user signed themself up, so the first reset or verified ID token takes them over.")),
		Field("password", Doc("In the clear. It counts only where there is no hash.")),
		Field("attributes", Attributes),
		Field("about", allOptional, Doc("As in the event user.about_changed.")),
		Field("preferences", allOptional, Doc("As in the event user.preferences_updated.")),
		Field("athlete", allOptional, Doc("As in the event user.athlete_changed.")),
		Field("account", allOptional),
		Field("recordsInAll", Doc("The number of the user's records, if further lines hold some.")),
		Field("recordsFrom", Doc("On such a line, the number of its first record, counted from 1.")))
	Define[portable.Identity]("", Field("issuer", Doc("A URL, or firebase for the client's Firebase project.")))
	Define[portable.Record]("", Require("collection", "id"))
	Define[portable.Report]("ImportReport", Field("notes", Doc("What was left out of rows that went in.")))
	Define[portable.Outcome]("", Enum(portable.Imported, portable.Present, portable.Deleted, portable.Refused))
}
