package usermodel

import (
	"encoding/binary"
	"regexp"
	"strconv"
	"strings"
)

// maxDigits is how many significant digits of a number are compared.
const maxDigits = 100

var decimal = regexp.MustCompile(`^([+-]?)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?$`)

// NumberPrefix returns what starts the key of every spelling of a number, if the text spells one.
// Prefixes are in the order of their numbers, and none starts another. In a key, a byte below 0xff follows.
func NumberPrefix(text string) (prefix string, ok bool) {
	const negative, zero, positive = NumberKeys + "\x01", NumberKeys + "\x02", NumberKeys + "\x03"
	parts := decimal.FindStringSubmatch(text)
	if parts == nil || parts[2]+parts[3] == "" {
		return "", false
	}
	sign, whole, fraction := parts[1], parts[2], parts[3]
	digits := strings.TrimLeft(whole+fraction, "0")
	if digits == "" {
		return zero, true
	}
	// An exponent that is missing reads as zero, and one out of range as the nearest in range.
	exponent, _ := strconv.ParseInt(parts[4], 10, 31)
	exponent += int64(len(digits) - len(fraction))

	magnitude := binary.BigEndian.AppendUint32(nil, uint32(exponent+1<<31))
	magnitude = append(magnitude, strings.TrimRight(digits[:min(len(digits), maxDigits)], "0")...)
	magnitude = append(magnitude, 0)
	if sign != "-" {
		return positive + string(magnitude), true
	}
	for i := range magnitude {
		magnitude[i] = ^magnitude[i]
	}
	return negative + string(magnitude), true
}
