#include "sim/evidence/recorder.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/thread.h"

struct Recorder {
    Evidence *evidence;
    RecorderListener recorder_listener;
    RecordBatch *filling; /* the engine's */
    RecordBatch *writing; /* the writer's while `busy` */
    uint64_t stimulus_count;
    pthread_t writer;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_bool busy;
    atomic_bool failed;
    bool closing;
};

static void deliver(Recorder *self, RecordBatch *batch) {
    if (self->evidence != NULL && !evidence_write(self->evidence, batch)) {
        self->failed = true;
    }
    for (uint32_t i = 0; i < batch->note_count && !self->failed; i++) {
        self->recorder_listener.note(self->recorder_listener.context, &batch->notes[i]);
    }
    for (uint32_t i = 0; i < batch->finding_report_count && !self->failed; i++) {
        self->recorder_listener.finding_report(self->recorder_listener.context,
                                               &batch->finding_reports[i]);
    }
    for (uint32_t i = 0;
         i < batch->breach_count && !self->failed && self->recorder_listener.breach != NULL; i++) {
        self->recorder_listener.breach(self->recorder_listener.context, &batch->breaches[i]);
    }
    batch->event_count = batch->stimulus_count = batch->value_count = batch->watch_mark_count = 0;
    batch->finding_report_count = batch->note_count = batch->breach_count = 0;
}

static void *write_batches(void *context) {
    Recorder *self = context;
    pthread_mutex_lock(&self->lock);
    while (self->busy || !self->closing) {
        if (!self->busy) {
            pthread_cond_wait(&self->changed, &self->lock);
            continue;
        }
        pthread_mutex_unlock(&self->lock);
        deliver(self, self->writing);
        pthread_mutex_lock(&self->lock);
        self->busy = false;
        pthread_cond_broadcast(&self->changed);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

Recorder *recorder_open(Evidence *evidence, RecorderListener recorder_listener) {
    Recorder *self = memory_array(1, sizeof *self);
    self->evidence = evidence;
    self->recorder_listener = recorder_listener;
    self->filling = memory_array(1, sizeof(RecordBatch));
    self->writing = memory_array(1, sizeof(RecordBatch));
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);

    if (!thread_start(&self->writer, write_batches, self)) {
        memory_checked(NULL);
    }
    return self;
}

static void hand_over(Recorder *self, bool closing) {
    pthread_mutex_lock(&self->lock);
    while (self->busy) {
        pthread_cond_wait(&self->changed, &self->lock);
    }
    RecordBatch *empty = self->writing;
    self->writing = self->filling;
    self->filling = empty;
    self->busy = true;
    self->closing = closing;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_broadcast(&self->changed);
}

void recorder_close(Recorder *self) {
    hand_over(self, true);
    pthread_join(self->writer, NULL);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self->filling);
    free(self->writing);
    free(self);
}

static void pass_on_if(Recorder *self, bool full) {
    if (full) {
        hand_over(self, false);
    }
}

void recorder_event(Recorder *self, const Event *event) {
    RecordBatch *batch = self->filling;
    if (self->evidence != NULL) {
        batch->events[batch->event_count++] = *event;
        pass_on_if(self, batch->event_count == BATCH_EVENTS);
    }
}

void recorder_stimulus(Recorder *self, const Stimulus *stimulus, uint32_t slot_count) {
    if (self->evidence == NULL) {
        return;
    }
    pass_on_if(self, self->filling->value_count + slot_count > BATCH_VALUES);
    RecordBatch *batch = self->filling;
    Stimulus *copy = &batch->stimuli[batch->stimulus_count++];
    *copy = *stimulus;
    copy->values = memcpy(batch->values + batch->value_count, stimulus->values,
                          slot_count * sizeof *stimulus->values);
    batch->value_count += slot_count;
    self->stimulus_count++;
    pass_on_if(self, batch->stimulus_count == BATCH_STIMULI);
}

void recorder_finding_report(Recorder *self, const FindingReport *finding_report) {
    RecordBatch *batch = self->filling;
    batch->finding_reports[batch->finding_report_count++] = *finding_report;
    pass_on_if(self, batch->finding_report_count == BATCH_FINDING_REPORTS);
}

void recorder_watch_mark(Recorder *self, const WatchMark *mark) {
    RecordBatch *batch = self->filling;
    if (self->evidence != NULL) {
        batch->watch_marks[batch->watch_mark_count++] = *mark;
        pass_on_if(self, batch->watch_mark_count == BATCH_WATCH_MARKS);
    }
}

void recorder_breach(Recorder *self, const BreachReport *breach) {
    RecordBatch *batch = self->filling;
    batch->breaches[batch->breach_count++] = *breach;
    pass_on_if(self, batch->breach_count == BATCH_BREACHES);
}

void recorder_note(Recorder *self, const RunNote *note) {
    RecordBatch *batch = self->filling;
    RunNote *copy = &batch->notes[batch->note_count++];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    *copy = *note;
    copy->utc_us = now.tv_sec * SECOND_US + now.tv_nsec / 1000;
    copy->stimulus_count = self->stimulus_count;
    pass_on_if(self, batch->note_count == BATCH_NOTES);
}

void recorder_flush(Recorder *self, bool urgent_only) {
    const RecordBatch *batch = self->filling;
    const bool urgent = batch->finding_report_count + batch->note_count + batch->breach_count > 0;
    const bool any = batch->event_count + batch->stimulus_count + batch->watch_mark_count > 0;
    pass_on_if(self, !self->busy && (urgent || (any && !urgent_only)));
}

bool recorder_failed(const Recorder *self) {
    return self->failed;
}
