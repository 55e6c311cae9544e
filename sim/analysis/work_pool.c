#include "sim/analysis/work_pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* How far each thread may get ahead of an item that is slow. */
#define SLOTS_PER_THREAD 64

typedef struct {
    const WorkPoolJob *job;
    WorkCount stage;
    pthread_mutex_t lock;
    pthread_cond_t room;
    char *results; /* a ring of `slots` */
    bool *ready;
    uint64_t slots;
    uint64_t begun;
    uint64_t taken;
    uint32_t workers;
    bool taking;
    bool stopped;
} WorkPool;

uint32_t work_pool_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint32_t)CPU_COUNT(&cores) : 1;
}

static void *result_of(const WorkPool *self, uint64_t item) {
    return self->results + item % self->slots * self->job->result_size;
}

/* With the lock held, which it lets go of while a result is being taken. */
static void take_ready(WorkPool *self) {
    const WorkPoolJob *job = self->job;
    while (!self->taking && self->ready[self->taken % self->slots]) {
        const uint64_t item = self->taken;
        self->taking = true;
        pthread_mutex_unlock(&self->lock);
        const bool go_on =
            job->take == NULL || job->take(job->context, item, result_of(self, item));
        if (job->noun != NULL) {
            work_host_count(job->host, self->stage, item + 1);
        }
        pthread_mutex_lock(&self->lock);
        self->taking = self->ready[item % self->slots] = false;
        self->stopped |= !go_on;
        self->taken++;
        pthread_cond_broadcast(&self->room);
    }
}

static void *work(void *context) {
    WorkPool *self = context;
    const WorkPoolJob *job = self->job;
    pthread_mutex_lock(&self->lock);
    const uint32_t worker = self->workers++;
    while (self->begun < job->count && !self->stopped && !work_host_interrupted(job->host)) {
        if (self->begun - self->taken == self->slots) {
            pthread_cond_wait(&self->room, &self->lock);
            continue;
        }
        const uint64_t item = self->begun++;
        pthread_mutex_unlock(&self->lock);
        job->work(job->context, worker, item, memset(result_of(self, item), 0, job->result_size));
        pthread_mutex_lock(&self->lock);
        self->ready[item % self->slots] = true;
        take_ready(self);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

uint64_t work_pool_run(const WorkPoolJob *job) {
    WorkPool self = {.job = job,
                     .stage = work_count_start(job->noun, job->count),
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .room = PTHREAD_COND_INITIALIZER,
                     .slots = (uint64_t)job->threads * SLOTS_PER_THREAD};
    self.results = memory_array(self.slots, job->result_size + 1);
    self.ready = memory_array(self.slots, sizeof *self.ready);
    pthread_t *threads = memory_array(job->threads, sizeof *threads);
    /* If the system gives fewer threads, those do the work. */
    uint32_t started = 0;
    while (started + 1 < job->threads && started + 1 < job->count &&
           pthread_create(&threads[started], NULL, work, &self) == 0) {
        started++;
    }
    work(&self);
    for (uint32_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    if (job->noun != NULL) {
        work_host_end_count(job->host);
    }
    free(threads);
    free(self.ready);
    free(self.results);
    return self.taken;
}
