package domain

import (
	"encoding/json"
	"fmt"
)

// ParseNumber accepts a number in a range, and keeps its digits.
func ParseNumber(n json.Number, least, most float64) (json.Number, error) {
	const mostDigits = 40
	// Float64 alone also reads text such as NaN and +5, which could not be stored as JSON.
	if f, err := n.Float64(); err != nil || !json.Valid([]byte(n)) || len(n) > mostDigits || f < least || f > most {
		return "", fmt.Errorf("must be a number from %v to %v", least, most)
	}
	return n, nil
}
