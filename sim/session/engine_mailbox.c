#include "sim/session/engine_mailbox.h"

#include <sys/eventfd.h>
#include <unistd.h>

bool desk_open(Desk *self) {
    *self = (Desk){.queue = PTHREAD_MUTEX_INITIALIZER,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .done = PTHREAD_COND_INITIALIZER,
                   .bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    return self->bell >= 0;
}

void desk_release(Desk *self) {
    close(self->bell);
}

void desk_ring(const Desk *self) {
    eventfd_write(self->bell, 1);
}

void desk_hush(const Desk *self) {
    eventfd_read(self->bell, &(eventfd_t){0});
}

bool desk_call(Desk *self, DeskJob *job, void *context) {
    pthread_mutex_lock(&self->queue);
    pthread_mutex_lock(&self->lock);
    self->job = job;
    self->context = context;
    self->waiting = true;
    desk_ring(self);
    while (self->waiting && !self->closed) {
        pthread_cond_wait(&self->done, &self->lock);
    }
    const bool served = !self->waiting;
    self->waiting = false;
    pthread_mutex_unlock(&self->lock);
    pthread_mutex_unlock(&self->queue);
    return served;
}

void desk_serve(Desk *self) {
    if (self->waiting) {
        pthread_mutex_lock(&self->lock);
        self->job(self->context);
        self->waiting = false;
        pthread_cond_signal(&self->done);
        pthread_mutex_unlock(&self->lock);
    }
}

void desk_close(Desk *self) {
    pthread_mutex_lock(&self->lock);
    self->closed = true;
    pthread_cond_signal(&self->done);
    pthread_mutex_unlock(&self->lock);
}
