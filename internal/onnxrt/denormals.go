package onnxrt

/*
#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
static const uint64_t flush_bits = 0x8040; // flush to zero, denormals are zero
static uint64_t get_mode(void) { return _mm_getcsr(); }
static void set_mode(uint64_t mode) { _mm_setcsr((unsigned int)mode); }
#else
// ONNX Runtime changes its own threads' mode on x86 alone, and all threads must agree.
static const uint64_t flush_bits = 0;
static uint64_t get_mode(void) { return 0; }
static void set_mode(uint64_t mode) { (void)mode; }
#endif

static uint64_t flush_denormals(void) {
	uint64_t before = get_mode();
	set_mode(before | flush_bits);
	return before;
}
*/
import "C"

import "runtime"

// flushingDenormals runs work with denormal numbers treated as zero, since the
// processor is slow on them and training makes many.
//
// The mode belongs to a thread. ONNX Runtime sets it for its own threads and,
// for good, on whichever thread opens the first session. Left at that, results
// would depend on where Go schedules a goroutine, in this package and in others.
func flushingDenormals(work func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := C.flush_denormals()
	defer C.set_mode(before)
	return work()
}
