/* The threads that a case uses to drive the library. */
#include "harness.h"

void task_main(struct task *task) {
    task->id = os_thread_id();
    task->body(task->argument);
    task->done = true;
}

void task_start(struct task *task, void (*body)(void *), void *argument) {
    *task = (struct task){.body = body, .argument = argument};
    task->thread = os_thread_start(task);
    AWAIT(task->id);
}

void task_join(struct task *task) {
    os_thread_join(task->thread);
}

/* One look is not enough: a thread may sleep for a moment on its way to the wait that is meant,
 * more so inside an emulator or a Go runtime. */
bool task_settles_asleep(struct task *task) {
    int looks_needed = has(QUIET_HOST | PROC_VIEW) ? 3 : 10;
    long long until = os_now() + PATIENCE;
    for (int looks = 0; looks < looks_needed && !task->done;) {
        os_sleep(MS / 2);
        looks = os_thread_asleep(task->id) ? looks + 1 : 0;
        if (!looks && os_now() > until)
            FAIL("the thread neither sleeps nor ends");
    }
    return !task->done;
}

void task_start_blocked(struct task *task, void (*body)(void *), void *argument) {
    task_start(task, body, argument);
    if (!task_settles_asleep(task))
        FAIL("a call that should block has returned");
}

struct team {
    void (*body)(void *);
    void *argument;
    atomic_int absent;
};

static void start_together(void *argument) {
    struct team *team = argument;
    team->absent--;
    AWAIT(team->absent == 0);
    team->body(team->argument);
}

void run_threads(int count, void (*body)(void *), void *argument) {
    struct team team = {body, argument, count};
    struct task tasks[count];
    for (int i = 0; i < count; i++)
        task_start(&tasks[i], start_together, &team);
    for (int i = 0; i < count; i++)
        task_join(&tasks[i]);
}

unsigned random_below(unsigned bound) {
    static atomic_uint seeds;
    static _Thread_local uint64_t state;
    if (!state)
        state = ++seeds;
    state = state * 6364136223846793005ULL + 1442695040888963407ULL; /* Knuth's MMIX generator */
    return (unsigned)(state >> 33) % bound;
}

void spin_for(long long microseconds) {
    for (long long until = os_now() + microseconds; os_now() < until;)
        continue;
}
