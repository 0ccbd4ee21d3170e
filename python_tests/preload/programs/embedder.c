/* An executable with an interpreter in it, and semaphores and a condition variable of its own. They
 * come through the same import slots as the interpreter's, and must stay libc's. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

void Py_Initialize(void);
int PyRun_SimpleString(const char *code);
int Py_FinalizeEx(void);

static void check(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "embedder: %s\n", what);
        exit(1);
    }
}

/* Posts as another library would, straight to libc. */
static void check_is_libcs(sem_t *semaphore, int shared, unsigned value) {
    int (*post)(sem_t *) = (int (*)(sem_t *))dlsym(RTLD_NEXT, "sem_post");
    int now;
    check(!sem_init(semaphore, shared, value) && !post(semaphore) && !sem_wait(semaphore) &&
              !sem_getvalue(semaphore, &now) && now == (int)value && !sem_destroy(semaphore),
          "a semaphore of the program's is not libc's");
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int ready;

static void *announce(void *unused) {
    pthread_mutex_lock(&mutex);
    ready = 1;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&mutex);
    return unused;
}

static void use_own_primitives(void) {
    static sem_t in_data;
    sem_t on_stack, *on_heap = malloc(sizeof *on_heap);
    sem_t *mapped = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    check_is_libcs(&in_data, 0, 1);
    check_is_libcs(&on_stack, 0, 1);
    check_is_libcs(on_heap, 0, 0);
    check_is_libcs(mapped, 1, 1);
    free(on_heap);

    pthread_t thread;
    pthread_mutex_lock(&mutex);
    ready = 0;
    pthread_create(&thread, NULL, announce, NULL);
    while (!ready)
        pthread_cond_wait(&changed, &mutex);
    pthread_mutex_unlock(&mutex);
    pthread_join(thread, NULL);
}

int main(int count, char **arguments) {
    check(count == 2, "give it Python code");
    for (int life = 0; life < 2; life++) {
        Py_Initialize();
        use_own_primitives();
        check(!PyRun_SimpleString(arguments[1]) && !Py_FinalizeEx(), "the code failed");
    }
}
