// The threads of one thread block, as fibers that take turns from barrier to barrier.
//
// Each runs as far ahead of the others as the barriers allow, so a missing one shows as a wrong
// result. Switches use _longjmp, because swapcontext makes a system call each time.

#pragma once

#include <setjmp.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <functional>

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_STACK_REGISTER(start, end) 0
#define VALGRIND_MAKE_MEM_UNDEFINED(start, length) 0
#endif

namespace fibers {

constexpr unsigned MAX_THREADS = 1024;
// Not a power of two, or the tops of all stacks would compete for the same cache lines.
constexpr size_t STACK_BYTES = 65 * 1024 + 64;

struct Fiber {
    jmp_buf paused;
    bool is_started, is_done;
};

static Fiber all[MAX_THREADS];
static Fiber* current;
static jmp_buf scheduler;
static const std::function<void()>* body;

[[gnu::noinline]] inline void barrier() {
    if (!_setjmp(current->paused)) _longjmp(scheduler, 1);
}

// A fiber is started once, and then serves every thread block.
inline void serve() {
    for (;;) {
        (*body)();
        current->is_done = true;
        barrier();
    }
}

inline void start() {
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS;
    static char* const stacks = static_cast<char*>(
        mmap(nullptr, MAX_THREADS * STACK_BYTES, PROT_READ | PROT_WRITE, flags, -1, 0));
    char* stack = stacks + (current - all) * STACK_BYTES;
    (void)VALGRIND_STACK_REGISTER(stack, stack + STACK_BYTES);
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {.ss_sp = stack, .ss_flags = 0, .ss_size = STACK_BYTES};
    makecontext(&context, serve, 0);
    current->is_started = true;
    setcontext(&context);
}

// Runs a fiber to its next barrier, or to its end.
[[gnu::noinline]] inline void resume(Fiber& fiber) {
    current = &fiber;
    if (_setjmp(scheduler)) return;
    if (current->is_started) _longjmp(current->paused, 1);
    start();
}

// Runs `kernel` on each thread, with its number in `thread`.
// Returns false if some threads ended while others waited at a barrier.
inline bool run_block(const std::function<void()>& kernel, unsigned n_threads, bool backwards,
                      unsigned& thread) {
    body = &kernel;
    for (;;) {
        unsigned n_done = 0;
        for (unsigned turn = 0; turn < n_threads; ++turn) {
            thread = backwards ? n_threads - 1 - turn : turn;
            all[thread].is_done = false;
            resume(all[thread]);
            n_done += all[thread].is_done;
        }
        if (n_done > 0) return n_done == n_threads;
    }
}

}  // namespace fibers
