//go:build linux

package order

import (
	"fmt"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/style"
)

// Account is a cycle in words. It calls the locks A, B and so on.
type Account struct {
	Title     string
	OneThread bool
	// Locks has a sentence for each, on where it comes from.
	Locks []string
	Nests []Nest
}

// Nest is one order of a cycle.
type Nest struct {
	Title string
	Steps [2]Step
}

// Step is where a thread took a lock.
type Step struct {
	Lock   string
	Frames []place.Frame
}

// Account returns the cycle in words.
func (c Cycle) Account() Account {
	count := len(c.Orders)
	account := Account{Title: fmt.Sprintf("These %d orders of locking can deadlock", count), OneThread: c.OneThread}
	if c.OneThread {
		account.Title = fmt.Sprintf("These %d orders of locking could deadlock if a second thread ever used them", count)
	}
	for i, o := range c.Orders {
		first, second := letter(i), letter((i+1)%count)
		account.Locks = append(account.Locks, o.First.Lock.describe(first))
		account.Nests = append(account.Nests, Nest{
			Title: fmt.Sprintf("%s took %s and then %s", o.By.Name, first, second),
			Steps: [2]Step{{first, o.First.At.Stack()}, {second, o.Second.At.Stack()}},
		})
	}
	return account
}

func letter(index int) string {
	const letters = 'Z' - 'A' + 1
	if index < letters {
		return string(rune('A' + index))
	}
	return fmt.Sprintf("#%d", index+1)
}

func (l *Lock) describe(name string) string {
	how := "made"
	if l.FirstUse {
		how = "first used"
	}
	text := fmt.Sprintf("Lock %s was %s at %s", name, how, l.Made)
	stack := l.Made.Stack()
	if i := slices.IndexFunc(stack, func(each place.Frame) bool { return each.Origin < place.Plumbing }); i >= 0 &&
		stack[i] != l.Made.Frames[0] {
		text += fmt.Sprintf(", by %s", stack[i])
	}
	return text + "."
}

// Text returns all of the account but its title, for a terminal. Source returns a frame's line, or "".
func (a Account) Text(palette style.Palette, source func(place.Frame) string) string {
	var out strings.Builder
	for _, lock := range a.Locks {
		fmt.Fprintf(&out, "  %s\n", lock)
	}
	for _, nest := range a.Nests {
		fmt.Fprintf(&out, "  %s:\n", palette.Strong(nest.Title))
		for _, step := range nest.Steps {
			fmt.Fprintf(&out, "    %s at %s\n", step.Lock, spell(step.Frames[0], palette, source(step.Frames[0])))
			for _, caller := range step.Frames[1:] {
				if caller.Origin == place.User {
					fmt.Fprintf(&out, "      from %s\n", spell(caller, palette, source(caller)))
				} else {
					fmt.Fprintf(&out, "      %s\n", palette.Faint("from "+spell(caller, style.Palette{}, "")))
				}
			}
		}
	}
	return out.String()
}

func spell(frame place.Frame, palette style.Palette, source string) string {
	text := palette.Place(frame.String())
	if frame.File != "" && !frame.Native {
		text += " in " + frame.Function
	}
	if source != "" {
		text += ": " + source
	}
	return text
}
