package users

import (
	"time"

	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// period holds the times from one up to, but not including, another.
type period struct {
	from, to time.Time
}

// allTime holds the times whose years have four digits.
var allTime = period{time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(9999, 12, 31, 23, 59, 59, 999e6, time.UTC)}

// periodOf returns the times that compare so with a time, once they are cut to milliseconds as documents show them.
func periodOf(op filter.Op, t time.Time) period {
	if t.After(allTime.to.Add(-time.Millisecond)) {
		t = allTime.to.Add(-time.Millisecond)
	}
	after := t.Truncate(time.Millisecond).Add(time.Millisecond)
	from := t.Add(time.Millisecond - 1).Truncate(time.Millisecond)
	switch op {
	case filter.Greater:
		return period{after, allTime.to}
	case filter.GreaterOrEqual:
		return period{from, allTime.to}
	case filter.Less:
		return period{allTime.from, from}
	case filter.LessOrEqual:
		return period{allTime.from, after}
	}
	return period{from, after}
}

func (r resolver) timeTerm(f field, t filter.Term) (condition, error) {
	if t.Op.MatchesSubstring() {
		return nil, filter.Errorf(t.Pos, "%s is a time; use gt, ge, lt or le", f.name)
	}
	var periods []period
	if t.Op == filter.Present {
		periods = []period{allTime}
	}
	for _, value := range t.Values {
		at, err := value.Time(r.zone)
		if err != nil {
			return nil, err
		}
		periods = append(periods, periodOf(t.Op, at))
	}
	var within condition = columnWithin(f.index, periods)
	if f.storage == timeValue {
		within = valueWithin(r.path(f.name), periods)
	}
	if t.Op == filter.NotEqual {
		return negation{within}, nil
	}
	return within, nil
}

func valueWithin(path usermodel.Path, periods []period) valueTerm {
	t := valueTerm{path: path}
	for _, p := range periods {
		t.ranges = append(t.ranges, keyRange{usermodel.TimeValue(path, p.from).Key, usermodel.TimeValue(path, p.to).Key})
	}
	return t
}

func columnWithin(index usermodel.SortKey, periods []period) columnTerm {
	column := "u." + index.Column
	return columnTerm{index, func(s *statement) string {
		if len(periods) == 1 {
			return column + ` >= ` + s.param(periods[0].from) + ` AND ` + column + ` < ` + s.param(periods[0].to)
		}
		var instants []time.Time // Only a list has several periods, and each is a millisecond or empty.
		for _, p := range periods {
			if p.from.Before(p.to) {
				instants = append(instants, p.from)
			}
		}
		return `(date_trunc('milliseconds', ` + column + `) = ANY (` + s.param(instants) + `::timestamptz[])) IS TRUE`
	}}
}
