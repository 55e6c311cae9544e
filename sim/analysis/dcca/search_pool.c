#include "sim/analysis/dcca/search_pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/dcca/schedule.h"
#include "sim/analysis/dcca/windows.h"
#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"

typedef struct {
    Crew *crew;
    const Quest *quests;
    Answer *answers;
    SearchLimits limits;
    pthread_mutex_t lock; /* for what follows */
    Meter by_quests;
    Meter by_states; /* until a quest is done, and there is something to estimate from */
    uint32_t done;
    uint64_t states;
} Errand;

Crew crew_new(const Inquiry *inquiry, Allowances allowances) {
    Crew self = {.searches = memory_array(allowances.threads, sizeof(Search *)),
                 .walks = memory_array(allowances.threads, sizeof(Walk)),
                 .allowances = allowances,
                 .deadline_us = later_by(monotonic_us(), allowances.max_us)};
    for (uint32_t i = 0; i < allowances.threads; i++) {
        self.searches[i] = search_new(inquiry);
        self.walks[i] = walk_new(inquiry);
    }
    return self;
}

void crew_release(Crew *self) {
    for (uint32_t i = 0; i < self->allowances.threads; i++) {
        search_destroy(self->searches[i]);
        walk_release(&self->walks[i]);
    }
    free(self->searches);
    free(self->walks);
    free(self->jam.changes);
}

static void show_progress(Errand *self, uint32_t quests, uint64_t states) {
    pthread_mutex_lock(&self->lock);
    self->done += quests;
    self->states += states;
    if (self->done == 0) {
        meter_update(&self->by_states, self->states);
    } else {
        meter_clear(&self->by_states);
        meter_update(&self->by_quests, self->done);
    }
    pthread_mutex_unlock(&self->lock);
}

static void pulse(void *context) {
    show_progress(context, 0, SEARCH_PULSE_STATES);
}

typedef struct {
    Answer *answer;
    Walk *walk;
    uint32_t member;
} WindowFinder;

static bool take_occurrence(void *context, Occurrence occurrence) {
    const WindowFinder *self = context;
    Change changes[] = {{occurrence.onset_us, self->member, true},
                        {occurrence.end_us, self->member, false}};
    const Schedule found = {changes, occurrence.end_us != NEVER ? 2 : 1};
    if (!schedule_reaches(&found, self->walk)) {
        return true;
    }
    self->answer->critical = true;
    self->answer->schedule =
        (Schedule){memcpy(memory_array(1, sizeof changes), changes, sizeof changes), found.count};
    return false;
}

/* For a window that lies between the moments of the passes. */
static void search_windows(const Quest *quest, Walk *walk, int64_t deadline_us, Answer *answer) {
    WindowFinder finder = {answer, walk, fault_set_first(quest->faults)};
    const int64_t longest_us = inquiry_may_end(walk->inquiry, finder.member) ? NEVER : 0;
    const WindowCoverage coverage = windows_search(
        walk->inquiry, &(WindowQuest){finder.member, NEVER, longest_us, quest->window_runs,
                                      deadline_us, &finder, take_occurrence});
    answer->boundary_us = answer->critical ? 0 : coverage.boundary_us;
    if (!answer->critical && (pool_interrupted() || monotonic_us() > deadline_us)) {
        answer->stop = pool_interrupted() ? STOP_INTERRUPTED : STOP_TIME;
    }
}

static void work(void *context, uint32_t worker, uint64_t item, void *result) {
    Errand *self = context;
    Answer *answer = result;
    *answer = search_run(self->crew->searches[worker], &self->quests[item], &self->limits);
    if (self->quests[item].window_runs > 0 && !answer->critical && answer->stop == STOP_NONE) {
        search_windows(&self->quests[item], &self->crew->walks[worker], self->limits.deadline_us,
                       answer);
    }
    if (answer->critical) {
        schedule_trim(&answer->schedule, &self->crew->walks[worker]);
    }
    show_progress(self, 1, 0);
}

/* States are counted in the order of the quests, so the same answers are kept by any number of
 * threads. */
static bool take(void *context, uint64_t item, void *result) {
    Errand *self = context;
    Crew *crew = self->crew;
    Answer *answer = result;
    const uint64_t room = crew->allowances.max_states - crew->states;
    const bool counts = crew->stop == STOP_NONE && answer->states <= room;
    if (crew->stop == STOP_NONE) {
        crew->states += counts ? answer->states : room;
        crew->stop =
            !counts ? STOP_STATES : (answer->stop == STOP_JAMMED ? STOP_NONE : answer->stop);
    }
    if (counts && answer->stop == STOP_JAMMED && !crew->jammed) {
        crew->jammed = true;
        crew->jam = answer->schedule;
        answer->schedule = (Schedule){0};
    }
    if (counts) {
        self->answers[item] = *answer;
    } else {
        free(answer->schedule.changes);
    }
    self->limits.called_off = crew->stop != STOP_NONE;
    return crew->stop == STOP_NONE;
}

Answer *crew_answer(Crew *self, const Quest *quests, uint32_t count, const char *noun) {
    const Allowances *allowances = &self->allowances;
    Errand errand = {.crew = self,
                     .quests = quests,
                     .answers = memory_array(count, sizeof(Answer)),
                     .limits = {.states = allowances->max_states - self->states,
                                .bytes = allowances->max_bytes,
                                .deadline_us = self->deadline_us,
                                .context = &errand,
                                .pulse = pulse},
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .by_quests = meter_start(noun, 0, count),
                     .by_states = meter_start("states", 0, 0)};
    const PoolJob job = {&errand, count, allowances->threads, sizeof(Answer), work, take, NULL};
    const uint64_t taken = self->stop == STOP_NONE ? pool_run(&job) : 0;
    if (taken < count && self->stop == STOP_NONE) {
        self->stop = STOP_INTERRUPTED;
    }
    meter_clear(&errand.by_quests);
    meter_clear(&errand.by_states);
    return errand.answers;
}
