//go:build linux

package place

import "slices"

// Stack returns the frames to show as a whole stack, innermost first. It has the libraries'
// frames too, but not those that only lead up to the program's code. There is at least one.
func (p *Place) Stack() []Frame {
	frames := slices.DeleteFunc(slices.Clone(p.All), func(each Frame) bool { return each.Origin == Invented })
	for len(frames) > 0 && p.Known() && frames[len(frames)-1].Origin > p.Frames[0].Origin {
		frames = frames[:len(frames)-1]
	}
	if len(frames) == 0 {
		return p.Frames
	}
	return frames
}
