package partner

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestSearchFindsPeopleAsTheyAreTyped(t *testing.T) {
	people := []struct {
		patch    string
		searches []string
	}{
		{`{"displayName":"José Núñez"}`, []string{"jose nunez", "NÚÑEZ, josé", " nun  jos "}},
		{`{"displayName":"İpek Işık"}`, []string{"ipek", "isik", "IŞIK İPEK"}},
		{`{"displayName":"Mary Ann van Dijk"}`, []string{"mary dijk", "dijk m", "ann van d", "van Dĳk"}},
		{`{"displayName":"Pat O’Neil"}`, []string{"O'Neil", "o’neil", "oneil"}},
		{`{"displayName":"Anne–Sofie Weiß"}`, []string{"anne-sofie", "sofie anne", "weiss"}},
		{`{"displayName":"Łukasz Søren Đorđević"}`, []string{"lukasz soren dordevic"}},
		{`{"displayName":"Ｋｅｎ Grifﬁn ﾔﾏﾀﾞ"}`, []string{"ken griffin", "ヤマダ"}},
		{`{"personalInfo":{"lastName":"Patched"}}`, []string{"patched"}},
		{`{"phoneNumber":"+44 20 7946 0555"}`, []string{
			"+442079460555", "020 7946 0555", "(020) 7946-0555", "0044 20 7946 0555", "+44 (0)20 7946 0555", "79460555",
		}},
		{`{"phoneNumber":"(415) 555-0123"}`, []string{"4155550123", "415.555.0123", "+1 415 555 0123", "٤١٥٥٥٥٠١٢٣"}},
		{`{"phoneNumber":"030 901820"}`, []string{"030901820", "+49 30 901820"}},
	}
	tn := kit.NewTenant(t, rig.Shared(t))
	email := func(i int) string { return fmt.Sprintf("%c@x.io", 'n'+i) }
	for i, p := range people {
		tn.Patch(tn.Create(email(i)), p.patch).Want(200)
	}
	check := func(tn kit.Tenant) {
		for i, p := range people {
			for _, search := range p.searches {
				tn.Finds(kit.Query("search", search), email(i))
			}
		}
		for _, search := range []string{"jose dijk", "+44 20 7946 0556", "+1 215 555 0123"} {
			tn.Finds(kit.Query("search", search))
		}
	}
	tn.Run("among few users", check)
	addManyUsers(tn)
	tn.Run("among many", check)
}

func TestNamesSortAsInADictionary(t *testing.T) {
	names := []string{
		"Ada", "Ægir", "Åsa", "Đorđe", "Émile", "Ian", "İpek", "Ivy", "Łukasz", "Luke", "O’Brien", "O'Neil", "Otto",
		"Øyvind", "Straße", "Strasser", "Ｙｕｉ", "Zoe", "Άννα", "Βίκυ", "Ева", "Ёлка", "Жанна", "Ірина", "Яна", "陳",
	}
	tn := kit.NewTenant(t, rig.Shared(t))
	for i, name := range slices.Backward(names) {
		tn.Patch(tn.Create(fmt.Sprintf("u%d@x.io", i)), fmt.Sprintf(`{"displayName":%q}`, name)).Want(200)
	}
	kit.Same(t, "names", names, tn.Get("/users?sortBy=displayName").Want(200).Column("users", "displayName"))
}
