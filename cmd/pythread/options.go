//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// The functions here check an option's value and store it. They are for pflag's Func, in whose
// usage text a word in backquotes names the value:
//
//	options.Func("trace", "write a timeline to `FILE`", fileName(&trace))

func fileName(into *string) func(string) error {
	return func(value string) error {
		// Without a name, the option would swallow the -- or the next option.
		if value == "" || strings.HasPrefix(value, "-") {
			return errors.New("it takes the name of a file")
		}
		*into = value
		return nil
	}
}

func count(into *uint, most uint64) func(string) error {
	return func(value string) error {
		number, err := strconv.ParseUint(value, 10, 64)
		if err != nil || number < 1 || number > most {
			return fmt.Errorf("it takes a number from 1 to %d", most)
		}
		*into = uint(number)
		return nil
	}
}

func seconds(into *time.Duration) func(string) error {
	return func(value string) error {
		number, err := strconv.ParseFloat(value, 64)
		nanoseconds := number * float64(time.Second)
		if inRange := nanoseconds >= 1 && nanoseconds < math.MaxInt64; err != nil || !inRange {
			return errors.New("it takes a number of seconds above 0, such as 30 or 0.5")
		}
		*into = time.Duration(nanoseconds)
		return nil
	}
}
