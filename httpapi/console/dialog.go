package console

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var errOvertaken = domain.Errorf(domain.CodeStale,
	"someone else changed this after you opened the page, so nothing was saved; "+
		"look at their change, and save again to replace it")

// dialog is a form and what sending it does. With no fields, it only asks whether to go ahead.
//
// It sends on only the fields that were edited, and none if someone else has changed one of those meanwhile.
// So a stale page undoes no later change.
type dialog struct {
	head
	// Actions stand beside the title.
	Actions  []link
	Intro    string
	Sections []section
	Button   string
	// Back is where cancelling leads.
	Back    string
	Danger  bool
	Problem string
	// stored is the API's document of what is edited. It is nil for something new.
	stored freeform.Object
	// save gets a JSON merge patch.
	save func(patch []byte) (rest.Reply, error)
}

type section struct {
	Title, Text string
	Fields      []field
	// Addresses are shown after the fields, to be copied.
	Addresses []copyable
}

func fields(list ...field) []section { return []section{{Fields: list}} }

func (d *dialog) fields() (all []*field) {
	for _, s := range d.Sections {
		for i := range s.Fields {
			all = append(all, &s.Fields[i])
		}
	}
	return all
}

func (d dialog) serve(r *rest.Request) (rest.Reply, error) {
	for _, f := range d.fields() {
		f.Value = f.textIn(d.stored)
		f.Was = digest(f.Value)
	}
	if r.Method == http.MethodGet {
		return render(r, "dialog", d.head, d), nil
	}
	reply, err := d.submit(r)
	e, status := callersFault(err)
	if e == nil {
		return reply, err
	}
	d.blame(e)
	return withStatus(render(r, "dialog", d.head, d), status), nil
}

func (d *dialog) submit(r *rest.Request) (rest.Reply, error) {
	sent, err := sentForm(r)
	if err != nil {
		return rest.Reply{}, err
	}
	patch, err := d.patch(sent)
	if err != nil {
		return rest.Reply{}, err
	}
	return d.save(patch)
}

// patch takes what was typed into the fields, and returns the edits.
func (d *dialog) patch(sent url.Values) ([]byte, error) {
	patch, problems, overtaken := map[string]any{}, domain.Problems{}, false
	for _, f := range d.fields() {
		stored, was := f.textIn(d.stored), cmp.Or(sent.Get("was."+f.Name), digest(""))
		typed := strings.ReplaceAll(sent.Get(f.Name), "\r\n", "\n")
		// A browser leaves out a switch that is off, and sends every other field.
		if f.Value = stored; digest(typed) == was || typed == stored || !sent.Has(f.Name) && f.Kind != asSwitch {
			continue
		}
		if f.Value = typed; was != f.Was {
			overtaken, f.Problem, f.Theirs = true, "Someone else has changed this to:", cmp.Or(stored, "(nothing)")
		} else if err := f.putIn(patch); err != nil {
			problems.Add(f.Name, err.Error())
		}
	}
	if overtaken {
		return nil, errOvertaken
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return json.Marshal(patch)
}

// blame puts each problem beside its field, and the rest above the form.
func (d *dialog) blame(e *domain.Error) {
	all, wording, unplaced := d.fields(), d.labels(), domain.Problems{}
	for _, name := range slices.Sorted(maps.Keys(e.Fields)) {
		i := slices.IndexFunc(all, func(f *field) bool { return name == f.Name || strings.HasPrefix(name, f.Name+".") })
		if i < 0 {
			unplaced[name] = e.Fields[name]
			continue
		}
		subject := "This"
		if member, within := strings.CutPrefix(name, all[i].Name+"."); within {
			subject = "The value at “" + member + "”"
		}
		all[i].Problem = strings.TrimSpace(all[i].Problem + " " + wording.problem(subject, e.Fields[name]))
	}
	if len(e.Fields) > 0 && len(unplaced) == 0 {
		d.Problem = "Nothing was saved. Correct what is marked below."
		return
	}
	d.Problem = wording.explain(&domain.Error{Message: e.Message, Fields: unplaced})
}

func (d *dialog) labels() labels {
	all := maps.Clone(commonLabels)
	for _, f := range d.fields() {
		all[f.Name] = f.Label
	}
	return all
}

// secretPage shows a secret, which no other page ever does.
type secretPage struct {
	Label, Secret, Text string
	// With is what is needed along with the secret.
	With []copyable
	// Next is where to go on, and what a reload shows.
	Next string
}

// copyable is a value that goes into another program's settings.
type copyable struct {
	Label, Value string
}
