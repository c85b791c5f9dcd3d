package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A surname is a stem and an ending, which gives about two thousand of them.
var (
	firstNames = strings.Fields(`
		Aaliyah Adebayo Aiko Alejandro Amelia Ananya André Anna Arjun Astrid Beatriz Benjamin Camille Carlos
		Charlotte Chloé Daniel Darius Deepa Dmitri Elena Elijah Emeka Emma Ethan Fatima Felix Freya Gabriel Giulia
		Grace Hamza Hannah Hiroshi Ibrahim Inès Ingrid Isabella Jamal James Jasmine Jiho José Julia Jürgen Kavya
		Kenji Kwame Lars Layla Leila Liam Lucía Luca Malik Maria Mateo Mei Mohammed Naomi Nikolai Noah Nour Olivia
		Omar Oscar Priya Rafael Renée Rohan Samuel Sara Siobhán Sofia Tariq Thomas Valentina Wei Yusuf Zoë`)
	surnameStems = strings.Fields(`
		Ab Ander Ash Bar Beck Berg Björ Black Bran Cald Carl Castel Chan Dal David Del Dun Eck Eriks Fair Fern Fitz
		Gal Gold Gonz Green Hal Hart Hern Holm Ivan Jack Johan Kam Kar Kowal Kraw Lang Lind Mac Mar Mor Mül Naka
		Nor Novak Oka Pat Peter Petro Quin Ram Rich Rod Rosen Sand Schu Shar Stein Taka Thorn Val Wat West Whit Yama`)
	surnameEndings = strings.Fields(`
		ales ani ard berg by dale elli er escu etti ez field ford gren ham ides ington ini ley man mont moto mura
		ova quist sen ski son ström wood`)
	mailHosts = []string{"example.com", "example.org", "mail.example.net", "post.example", "inbox.example"}
	sports    = strings.Fields("yoga pilates taichi balance strength cycling swimming dance stretching walking")
	districts = strings.Fields("Downtown Harbour Riverside Hillcrest Lakeside Northgate Parkview Eastfield Southbank Westend")
	venues    = strings.Fields("Wellness Studio Clinic Club Gym")
	levels    = strings.Fields("basic standard premium corporate")
)

// person is what the benchmark knows of a user. It follows from their member number alone, so
// any reply can be checked, also in a directory that an earlier run loaded.
type person struct {
	firstName, lastName string
	email               string
	attributes          attributes
}

type attributes struct {
	ClassName       string `json:"className"`
	CenterName      string `json:"centerName"`
	MembershipLevel string `json:"membershipLevel"`
	MemberNumber    int    `json:"memberNumber"`
	// LastVisit is the one that gets patched.
	LastVisit int64 `json:"lastVisit"`
}

func newPerson(number int) person {
	random := rand.New(rand.NewPCG(uint64(number), 0x9e3779b97f4a7c15))
	first, last := pick(random, firstNames), pick(random, surnameStems)+pick(random, surnameEndings)
	return person{
		firstName: first,
		lastName:  last,
		email:     fmt.Sprintf("%s.%s%d@%s", plain(first), plain(last), number, pick(random, mailHosts)),
		attributes: attributes{
			ClassName:       fmt.Sprintf("%s-%d", pick(random, sports), 101+random.IntN(20)),
			CenterName:      pick(random, districts) + " " + pick(random, venues),
			MembershipLevel: pick(random, levels),
			MemberNumber:    number,
			LastVisit:       1_750_000_000_000_000 + random.Int64N(1e13),
		},
	}
}

func (p person) displayName() string { return p.firstName + " " + p.lastName }

// searchText returns what a search looks at.
func (p person) searchText() string { return plain(p.displayName()) + "\n" + p.email }

// plain returns a name in lower case and without accents.
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(name))
}
