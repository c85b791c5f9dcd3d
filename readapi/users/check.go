package users

import (
	"time"

	"github.com/rollbook/rollbook/readapi/filter"
)

// CheckFilter returns the *filter.Error for which a query would refuse the text of a filter, if there is one.
func CheckFilter(text string) error {
	expr, err := filter.Parse(text)
	if err != nil {
		return err
	}
	_, err = resolver{zone: time.UTC}.expr(expr)
	return err
}
