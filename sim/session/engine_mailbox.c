#include "sim/session/engine_mailbox.h"

#include <sys/eventfd.h>
#include <unistd.h>

bool engine_mailbox_open(EngineMailbox *self) {
    *self = (EngineMailbox){.queue = PTHREAD_MUTEX_INITIALIZER,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .done = PTHREAD_COND_INITIALIZER,
                            .bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    return self->bell >= 0;
}

void engine_mailbox_release(EngineMailbox *self) {
    close(self->bell);
}

void engine_mailbox_ring(const EngineMailbox *self) {
    eventfd_write(self->bell, 1);
}

void engine_mailbox_hush(const EngineMailbox *self) {
    eventfd_read(self->bell, &(eventfd_t){0});
}

bool engine_mailbox_call(EngineMailbox *self, EngineJob *job, void *context) {
    pthread_mutex_lock(&self->queue);
    pthread_mutex_lock(&self->lock);
    self->job = job;
    self->context = context;
    self->waiting = true;
    engine_mailbox_ring(self);
    while (self->waiting && !self->closed) {
        pthread_cond_wait(&self->done, &self->lock);
    }
    const bool served = !self->waiting;
    self->waiting = false;
    pthread_mutex_unlock(&self->lock);
    pthread_mutex_unlock(&self->queue);
    return served;
}

void engine_mailbox_serve(EngineMailbox *self) {
    if (self->waiting) {
        pthread_mutex_lock(&self->lock);
        self->job(self->context);
        self->waiting = false;
        pthread_cond_signal(&self->done);
        pthread_mutex_unlock(&self->lock);
    }
}

void engine_mailbox_close(EngineMailbox *self) {
    pthread_mutex_lock(&self->lock);
    self->closed = true;
    pthread_cond_signal(&self->done);
    pthread_mutex_unlock(&self->lock);
}
