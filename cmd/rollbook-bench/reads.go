package main

import (
	"math/rand/v2"
	"net/url"
	"strings"
)

func getByID(r *dataset) operation {
	return func(w *worker) error {
		i := w.random.IntN(len(r.members))
		return w.expect("/"+r.members[i].uid, r.members[i:i+1])
	}
}

func getByEmail(r *dataset) operation {
	return func(w *worker) error {
		i := w.random.IntN(len(r.members))
		return w.expect(emailQuery(r.members[i].email), r.members[i:i+1])
	}
}

func emailQuery(email string) string { return "?email=" + url.QueryEscape(email) }

func firstPage(r *dataset) operation {
	return func(w *worker) error { return w.expect(r.pages[0], r.page(0)) }
}

// deepPage asks for any page in the second half of the list.
func deepPage(r *dataset) operation {
	var queries []query
	for n := len(r.pages) / 2; n < len(r.pages); n++ {
		queries = append(queries, query{r.pages[n], r.page(n)})
	}
	return anyOf(queries)
}

// attributeSearch asks for any of 200 classes, each of which has a two-hundredth of the users.
func attributeSearch(r *dataset) operation {
	var queries []query
	seen := map[string]bool{}
	for _, m := range r.members {
		if class := m.attributes.ClassName; !seen[class] {
			seen[class] = true
			want := r.firstPage(func(i int) bool { return r.members[i].attributes.ClassName == class })
			queries = append(queries, query{"?attributeKey=className&attributeValue=" + url.QueryEscape(class), want})
		}
	}
	return anyOf(queries)
}

// substringSearch asks, in equal parts, for the start of a surname, which can match thousands
// of users, for a whole surname, which matches dozens, and for a piece of one user's email.
func substringSearch(r *dataset) operation {
	const people = 100
	texts := make([]string, len(r.members))
	for i, m := range r.members {
		texts[i] = m.searchText()
	}
	var queries []query
	random := rand.New(rand.NewPCG(1, 2))
	for range people {
		m := pick(random, r.members)
		mailbox, _, _ := strings.Cut(m.email, "@")
		for _, term := range []string{string([]rune(m.lastName)[:4]), m.lastName, mailbox[len(mailbox)-7:]} {
			folded := plain(term)
			want := r.firstPage(func(i int) bool { return strings.Contains(texts[i], folded) })
			queries = append(queries, query{"?search=" + url.QueryEscape(term), want})
		}
	}
	return anyOf(queries)
}

// query is a list request, with the answer worked out beforehand.
type query struct {
	suffix string
	want   []member
}

func anyOf(queries []query) operation {
	return func(w *worker) error {
		q := pick(w.random, queries)
		return w.expect(q.suffix, q.want)
	}
}
