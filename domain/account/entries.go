package account

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const maxEntries = 100

// Item is what an account keeps a list of.
type Item[T any] interface {
	comparable
	// Roles returns the least roles that may read and change the list.
	Roles() (read, write domain.Role)
	// noun names the item in refusals and in the stored names of its events.
	noun() string
	list(*Account) *[]Entry[T]
	check() error
}

// Entry is an item in one of an account's lists.
type Entry[T any] struct {
	ID        string    `json:"id"`
	Item      T         `json:"item"`
	CreatedAt time.Time `json:"createdAt"`
	// Review is zero until a partner has looked at the item as it now is.
	Review     Review    `json:"review,omitzero"`
	ReviewedAt time.Time `json:"reviewedAt,omitzero"`
}

// Review is a partner's verdict on an item.
type Review struct {
	Verdict Verdict `json:"verdict"`
	// Source names the provider that checked the item, and Reference that provider's record of it.
	Source    string `json:"source,omitzero"`
	Reference string `json:"reference,omitzero"`
}

// Verdict is the outcome of a review.
type Verdict string

// The outcomes of a review.
const (
	Unverified Verdict = "unverified"
	Pending    Verdict = "pending"
	Verified   Verdict = "verified"
	Rejected   Verdict = "rejected"
)

// ParseVerdict reads a verdict in any case.
func ParseVerdict(s string) (Verdict, error) {
	return domain.OneOf(s, Unverified, Pending, Verified, Rejected)
}

// Saved adds an item to its list, or replaces it, which voids its review.
type Saved[T Item[T]] struct {
	ID   string `json:"id"`
	Item T      `json:"item"`
	// CreatedAt is set for an imported item.
	CreatedAt time.Time `json:"createdAt,omitzero"`
}

// Reviewed records a partner's verdict on an item.
type Reviewed[T Item[T]] struct {
	ID     string `json:"id"`
	Review Review `json:"review"`
	// ReviewedAt is set for an imported review.
	ReviewedAt time.Time `json:"reviewedAt,omitzero"`
}

// Removed takes an item off its list.
type Removed[T Item[T]] struct {
	ID string `json:"id"`
}

func (Saved[T]) EventName() string    { return "account." + (*new(T)).noun() + "_saved" }
func (Reviewed[T]) EventName() string { return "account." + (*new(T)).noun() + "_reviewed" }
func (Removed[T]) EventName() string  { return "account." + (*new(T)).noun() + "_removed" }

func (e Saved[T]) applyTo(a *Account, at domain.Stamp) {
	list, i := locate[T](a, e.ID)
	a.UpdatedAt = at.Time
	if i < 0 {
		*list = with(*list, Entry[T]{ID: e.ID, Item: e.Item, CreatedAt: at.Or(e.CreatedAt)})
		return
	}
	*list = edited(*list, i, func(entry *Entry[T]) {
		*entry = Entry[T]{ID: e.ID, Item: e.Item, CreatedAt: entry.CreatedAt}
	})
}

func (e Reviewed[T]) applyTo(a *Account, at domain.Stamp) {
	list, i := locate[T](a, e.ID)
	*list = edited(*list, i, func(entry *Entry[T]) {
		entry.Review = e.Review
		entry.ReviewedAt = at.Or(e.ReviewedAt)
	})
	a.UpdatedAt = at.Time
}

func (e Removed[T]) applyTo(a *Account, at domain.Stamp) {
	list, _ := locate[T](a, e.ID)
	*list = without(*list, func(entry Entry[T]) bool { return entry.ID == e.ID })
	a.UpdatedAt = at.Time
}

func locate[T Item[T]](a *Account, id string) (*[]Entry[T], int) {
	list := (*new(T)).list(a)
	return list, slices.IndexFunc(*list, func(entry Entry[T]) bool { return entry.ID == id })
}

// Entries returns one of an account's lists, oldest first.
func Entries[T Item[T]](a Account) []Entry[T] { return *(*new(T)).list(&a) }

// Find returns the entry with an id.
func Find[T Item[T]](a Account, id string) (Entry[T], error) {
	if list, i := locate[T](&a, id); i >= 0 {
		return (*list)[i], nil
	}
	return Entry[T]{}, domain.Errorf(domain.CodeNotFound, "%s not found", (*new(T)).noun())
}

// Add puts an item on its list.
func Add[T Item[T]](a Account, id string, item T) ([]domain.Event, error) {
	if len(Entries[T](a)) >= maxEntries {
		return nil, domain.Errorf(domain.CodeConflict,
			"an account may have at most %d %ss; remove one first", maxEntries, item.noun())
	}
	return save(id, item)
}

// Edit changes an item.
func Edit[T Item[T]](a Account, id string, patch func(T) T) ([]domain.Event, error) {
	entry, err := Find[T](a, id)
	if err != nil || patch(entry.Item) == entry.Item {
		return nil, err
	}
	return save(id, patch(entry.Item))
}

func save[T Item[T]](id string, item T) ([]domain.Event, error) {
	if err := item.check(); err != nil {
		return nil, err
	}
	return []domain.Event{Saved[T]{ID: id, Item: item}}, nil
}

// ReviewPatch gives a verdict, and may change what is recorded about its origin.
type ReviewPatch struct {
	Verdict           Verdict
	Source, Reference domain.Change[string]
}

// SetReview records a review of an item.
func SetReview[T Item[T]](a Account, id string, p ReviewPatch) ([]domain.Event, error) {
	entry, err := Find[T](a, id)
	if err != nil {
		return nil, err
	}
	review := Review{
		Verdict:   p.Verdict,
		Source:    p.Source.Apply(entry.Review.Source),
		Reference: p.Reference.Apply(entry.Review.Reference),
	}
	if review == entry.Review {
		return nil, nil
	}
	return []domain.Event{Reviewed[T]{ID: id, Review: review}}, nil
}

// Remove takes an item off its list, if it is there.
func Remove[T Item[T]](a Account, id string) ([]domain.Event, error) {
	if _, i := locate[T](&a, id); i < 0 {
		return nil, nil
	}
	return []domain.Event{Removed[T]{ID: id}}, nil
}
