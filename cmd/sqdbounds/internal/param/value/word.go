package value

import (
	"errors"
	"slices"
	"strings"
)

// Bool reads true or false, yes or no, on or off, 1 or 0, in any case.
func Bool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "t", "yes", "y", "on", "1":
		return true, nil
	case "false", "f", "no", "n", "off", "0":
		return false, nil
	}
	return false, errors.New("must be true or false")
}

// Choice reads one of choices, which are in lower case. The text may be in any.
func Choice(text string, choices ...string) (string, error) {
	if word := strings.ToLower(strings.TrimSpace(text)); slices.Contains(choices, word) {
		return word, nil
	}
	last := len(choices) - 1
	if last == 0 {
		return "", errors.New("must be " + choices[0])
	}
	return "", errors.New("must be " + strings.Join(choices[:last], ", ") + " or " + choices[last])
}
