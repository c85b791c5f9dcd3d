package domain

import (
	"encoding/json"
	"fmt"
)

// ParseNumber accepts a number in a range, and keeps its digits.
func ParseNumber(n json.Number, low, high float64) (json.Number, error) {
	const maxDigits = 40
	// Float64 alone also reads text such as NaN and +5, which could not be stored as JSON.
	f, err := n.Float64()
	if err != nil || !json.Valid([]byte(n)) || len(n) > maxDigits || f < low || f > high {
		return "", fmt.Errorf("must be a number from %v to %v", low, high)
	}
	return n, nil
}
