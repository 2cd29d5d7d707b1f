package settings

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"crest/node/internal/document"
)

// Custom is a setting with its own parser. A value that parse refuses leaves the variable as it was.
func Custom[T any](name, help string, kind Kind, variable *T, parse func(string) (T, error)) Setting {
	return Setting{
		Name: name, Help: help, Kind: kind,
		Get: func() string { return fmt.Sprint(*variable) },
		Set: func(text string) error {
			value, err := parse(strings.TrimSpace(text))
			if err == nil {
				*variable = value
			}
			return err
		},
	}
}

// Text is any string.
func Text(name, help string, variable *string) Setting {
	return Custom(name, help, KindText, variable, func(text string) (string, error) { return text, nil })
}

// Bool is true or false, also spelled yes, no, on and off.
func Bool(name, help string, variable *bool) Setting {
	return Custom(name, help, KindBool, variable, func(text string) (bool, error) {
		value, err := document.Node{Text: text}.Bool()
		if err != nil {
			return false, errors.New("use true or false")
		}
		return value, nil
	})
}

// Int is a whole number from least to most.
func Int(name, help string, variable *int, least, most int) Setting {
	return Custom(name, help, KindInt, variable, func(text string) (int, error) {
		value, err := document.Node{Text: text}.Int()
		if err != nil || value < least || value > most {
			return 0, fmt.Errorf("use a whole number from %d to %d", least, most)
		}
		return value, nil
	})
}

// Float is a number from least to most.
func Float(name, help string, variable *float64, least, most float64) Setting {
	return Custom(name, help, KindFloat, variable, func(text string) (float64, error) {
		value, err := document.Node{Text: text}.Float()
		if err != nil || value < least || value > most {
			return 0, fmt.Errorf("use a number from %g to %g", least, most)
		}
		return value, nil
	})
}

// Duration is a time of at least least, written as 500ms or 1m30s. A bare number is in seconds, as is usual in ROS.
func Duration(name, help string, variable *time.Duration, least time.Duration) Setting {
	return Custom(name, help, KindDuration, variable, func(text string) (time.Duration, error) {
		value, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && math.Abs(seconds) < 1e9 {
			value, err = time.Duration(math.Round(seconds*float64(time.Second))), nil
		}
		if err != nil || value < least {
			return 0, fmt.Errorf("use a time such as 10s or 2m, of at least %v", least)
		}
		return value, nil
	})
}

// Choice is one of a few words.
func Choice[T ~string](name, help string, variable *T, choices ...T) Setting {
	return Custom(name, help, KindText, variable, func(text string) (T, error) {
		var words []string
		for _, choice := range choices {
			if strings.EqualFold(text, string(choice)) {
				return choice, nil
			}
			words = append(words, string(choice))
		}
		return "", errors.New("use one of " + strings.Join(words, ", "))
	})
}

// Table collects entries into a map that is not nil: "--name key=value" as often as needed,
// nested maps in the file, whose keys are joined with dots, or ROS parameters called "name.key".
func Table(name, help string, entries map[string]string) Setting {
	return Setting{
		Name: name, Help: help, Kind: KindTable,
		Get: func() string {
			var pairs []string
			for _, key := range slices.Sorted(maps.Keys(entries)) {
				pairs = append(pairs, key+"="+entries[key])
			}
			return strings.Join(pairs, " ")
		},
		Set: func(text string) error {
			key, value, found := strings.Cut(text, "=")
			if !found || key == "" {
				return errors.New("use key=value")
			}
			entries[key] = value
			return nil
		},
	}
}
