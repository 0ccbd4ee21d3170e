//go:build linux

package remote

import (
	"cmp"
	"fmt"
	"slices"

	"libpythread/internal/cpython/layout"
)

// Task is one of asyncio's that waits for a future.
type Task struct {
	Name string
	// Stack has its coroutines, innermost first.
	Stack []Frame
}

// taskWords is more than the size of asyncio's Task, which is C. Its fields move from one release to
// the next, so they are found by what they hold.
const taskWords = 32

// Tasks returns the waiting tasks of an event loop, given a frame of asyncio's that runs it until
// one task is done. That task is first.
func (f Frame) Tasks() (tasks []Task) {
	variables := f.Variables()
	found := slices.IndexFunc(variables, func(each Variable) bool { return each.Value.Is("Task") })
	if found < 0 {
		return nil
	}
	first := variables[found].Value
	for i, task := range slices.Insert(f.allTasks(first), 0, first) {
		// A task starts with its loop.
		if (i == 0 || task != first) && task.Is("Task") && task.word(0) == first.word(0) {
			if described, waits := task.asTask(); waits {
				tasks = append(tasks, described)
			}
		}
	}
	return tasks
}

func (f Frame) allTasks(known Object) (all []Object) {
	python := &f.process.python
	if python.Minor >= 14 {
		return known.linkedTasks()
	}
	module := f.process.object(python.Lookup(python.Globals(layout.Frame(f.Address)), "tasks"))
	for _, reference := range cmp.Or(module.Attribute("_scheduled_tasks.data"), module.Attribute("_all_tasks.data")).Items() {
		all = append(all, reference.Referent())
	}
	return all
}

// linkedTasks goes round the ring that a task is in. Its link is a pair of words, next and previous.
func (o Object) linkedTasks() (ring []Object) {
	python := &o.process.python
	for offset := python.Header; offset < 8*taskWords; offset += 8 {
		link := o.Address + offset
		if next := python.Word(link); next == link || python.Word(next+8) != link || python.Word(python.Word(link+8)) != link {
			continue
		}
		for next := python.Word(link); next != link && next != 0 && len(ring) < maxItems; next = python.Word(next) {
			ring = append(ring, o.process.object(next-offset))
		}
		break
	}
	return ring
}

// asTask looks for three fields in a row: the future that it waits for, its coroutine, and its name.
func (o Object) asTask() (task Task, waits bool) {
	for i := uintptr(1); i < taskWords; i++ {
		if o.field(i).Type() != "coroutine" {
			continue
		}
		if !o.field(i - 1).Exists() {
			break
		}
		name := o.field(i + 1)
		return Task{cmp.Or(name.Text(), fmt.Sprint("Task-", name.Int())), o.field(i).awaits()}, true
	}
	return task, false
}

// awaits returns the frames of a coroutine and of those that it is awaiting, innermost first.
func (o Object) awaits() (frames []Frame) {
	p := o.process
	for o.Type() == "coroutine" && len(frames) < maxFrames {
		frame := p.python.FrameOf(o.Address)
		file := p.object(p.python.File(frame)).Text()
		if file == "" {
			break
		}
		frames = append(frames, p.frame(frame, file))
		// From 3.15 one more value may lie above it.
		if o = p.object(p.python.Operand(frame, 0)); !o.Exists() {
			o = p.object(p.python.Operand(frame, 1))
		}
	}
	slices.Reverse(frames)
	return frames
}
