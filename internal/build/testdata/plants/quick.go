package direct

/*
void go_quick_planted_call(void), go_quick_planted_rbx(void), go_quick_planted_xmm15(void);

__attribute__((weak)) void pythread_planted(void) {
    go_quick_planted_call();
    go_quick_planted_rbx();
    go_quick_planted_xmm15();
}
*/
import "C"

import _ "unsafe" // for go:linkname

//go:noinline
func plantedCallee(n uintptr) uintptr { return n + 1 }

//go:cgo_export_static go_quick_planted_call
//go:linkname go_quick_planted_call go_quick_planted_call
//go:nosplit
func go_quick_planted_call(n uintptr) uintptr { return plantedCallee(n) + 1 }

//go:cgo_export_static go_quick_planted_rbx
//go:linkname go_quick_planted_rbx go_quick_planted_rbx
//go:nosplit
func go_quick_planted_rbx() (rax, rbx uintptr) { return 0, 1 }

//go:cgo_export_static go_quick_planted_xmm15
//go:linkname go_quick_planted_xmm15 go_quick_planted_xmm15
//go:nosplit
func go_quick_planted_xmm15(words *[2]uint64) { *words = [2]uint64{} }
