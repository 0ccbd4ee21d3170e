//go:build linux

package remote

// Holder returns the state that has, or last had, the GIL in which an address lies. Only its
// Address, its GIL and its frames are known. Unlike [Process.States], it reads no other thread's.
func (p *Process) Holder(inGIL uintptr) (State, bool) {
	python := &p.python
	interpreter := python.Word(python.Runtime + python.Interpreters.First)
	for count := 0; interpreter != 0 && count < maxInterpreters; count++ {
		if gil := p.gilOf(interpreter); gil.Start <= inGIL && inGIL < gil.End {
			state := State{process: p, Address: python.Word(gil.Start + 8), GIL: gil}
			return state, state.Address != 0
		}
		interpreter = python.Word(interpreter + python.Interpreters.Next)
	}
	return State{}, false
}
