/* Probes devices that poll railhil: offers them zeros and what is forced, and notes what they read
 * and write. */
#include <stdlib.h>

#include "bridge/modbus/server.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/probe/roles.h"

/* A device that polls this many times slower than `period` says gets a warning. */
#define SLOW_FACTOR 2

typedef struct {
    Survey *survey;
    uint32_t lead;     /* the first line that it read, which marks its cycles */
    int64_t cycle_us;  /* when it last read that */
    int64_t heard_us;  /* its last request */
    bool *holds_force; /* by line: the device has read a forced value, and not the zero after it */
} Caller;

typedef struct {
    Server *server;
    Caller *callers;
    uint32_t count;
    bool releasing;
} Listening;

static void note_touch(Caller *self, uint32_t line, bool is_input, int64_t now_us) {
    self->survey->answered_us = earlier_of(self->survey->answered_us, now_us);
    self->heard_us = now_us;
    if (line == self->lead) {
        histogram_add(&self->survey->round_trip_us, now_us - self->cycle_us);
    }
    if (line == self->lead || (is_input && self->lead == NO_INDEX)) {
        self->lead = line;
        self->cycle_us = now_us;
    }
}

static void after_request(void *owner, uint32_t member, const Request *request) {
    Listening *self = owner;
    Caller *caller = &self->callers[member];
    Survey *survey = caller->survey;
    const int64_t now_us = monotonic_us();
    server_collect(self->server, member, survey->flat_values);
    for (uint32_t i = 0; i < survey->line_count; i++) {
        const MappedPoint *point = &survey->lines[i].point;
        const bool is_input = point->flow == FLOW_INPUTS;
        const Span span = is_input ? request->read : request->write;
        if (span.count == 0 || !span_holds(span, point->at)) {
            continue;
        }
        caller->holds_force[i] = is_input && *survey_flat_value(survey, i) != 0;
        if (!self->releasing) {
            note_touch(caller, i, is_input, now_us);
            survey_see(survey, i, now_us);
        }
    }
}

static void supply(const Listening *self) {
    for (uint32_t member = 0; member < self->count; member++) {
        const Survey *survey = self->callers[member].survey;
        for (uint32_t i = 0; i < survey->line_count; i++) {
            if (survey->lines[i].forced) {
                *survey_flat_value(survey, i) = self->releasing ? 0 : survey->lines[i].forced_value;
            }
        }
        server_supply(self->server, member, survey->flat_values);
    }
}

static bool is_watched_further(const Caller *self, int64_t now_us) {
    Survey *survey = self->survey;
    const int64_t timeout_us = survey->device->timeout_us;
    if (*survey->plan->stop || survey->answered_us == NEVER) {
        return !*survey->plan->stop &&
               !survey_gives_up(survey, survey->plan->start_timeout_us, now_us);
    }
    if (now_us - self->heard_us > timeout_us) {
        survey_find(survey,
                    (Diagnosis){CAUSE_TIMEOUT,
                                .advice = "if it polls that slowly, raise 'period' and 'timeout'"},
                    "it polled, and then did not for %g ms", seconds_of(timeout_us) * 1e3);
    }
    /* Only a second read shows that it polls at all. */
    const bool awaited = survey->round_trip_us.count == 0 && survey_is_ok(survey) &&
                         now_us - survey->answered_us <= 2 * timeout_us;
    return awaited || !survey_is_done(survey, now_us);
}

static void watch(const Listening *self) {
    for (bool going = true; going;) {
        server_serve(self->server, monotonic_us() + PROBE_NAP_US, -1);
        going = false;
        for (uint32_t member = 0; member < self->count; member++) {
            going = is_watched_further(&self->callers[member], monotonic_us()) || going;
        }
    }
}

static bool holds_any_force(const Caller *self) {
    for (uint32_t i = 0; i < self->survey->line_count; i++) {
        if (self->holds_force[i]) {
            return true;
        }
    }
    return false;
}

/* Values cannot be pushed, so the server stays until each device has come for its zeros. */
static void release_forces(Listening *self) {
    const int64_t start_us = monotonic_us();
    self->releasing = true;
    supply(self);
    for (uint32_t member = 0; member < self->count; member++) {
        const Caller *caller = &self->callers[member];
        const int64_t deadline_us = start_us + 2 * caller->survey->device->timeout_us;
        while (holds_any_force(caller) && monotonic_us() < deadline_us) {
            server_serve(self->server, deadline_us, -1);
        }
        survey_find_lines(
            caller->survey,
            (Diagnosis){CAUSE_FORCE, .advice = "reset it on the device before you go on"},
            "it did not poll again, and MAY STILL HOLD the forced", caller->holds_force);
    }
}

/* Leaving some points alone may be meant; leaving a whole flow alone cannot be. */
static void check_use(Survey *survey, Flow flow) {
    static const char *const TEXTS[] = {"it never read", "it never wrote"};
    static const char *const ADVICE[] = {
        "compare its polling table with 'railhil iomap'",
        "compare its polling table with 'railhil iomap'; it may write only on a change"};
    bool *unused = memory_array(survey->line_count, sizeof(bool));
    bool any_used = false;
    for (uint32_t i = 0; i < survey->line_count; i++) {
        const SurveyLine *line = &survey->lines[i];
        if (line->point.flow == flow) {
            unused[i] = !line->known;
            any_used = any_used || line->known;
        }
    }
    survey_find_lines(survey, (Diagnosis){CAUSE_UNUSED, flow, any_used, .advice = ADVICE[flow]},
                      TEXTS[flow], unused);
    free(unused);
}

static void judge(Survey *survey, const char *complaint) {
    const BenchDevice *device = survey->device;
    const bool complains = complaint[0] != '\0';
    if (survey->answered_us == NEVER) {
        survey_find(survey,
                    (Diagnosis){CAUSE_TIMEOUT,
                                .advice = "railhil is the server here: set the device to poll this "
                                          "endpoint and unit, at the addresses of 'railhil iomap'"},
                    "it did not poll within %.1f s%s%s",
                    seconds_of(monotonic_us() - survey->started_us), complains ? "; " : "",
                    complaint);
        return;
    }
    /* Only a warning: it may concern another client, or another unit on the bus. */
    if (complains) {
        survey_find(survey, (Diagnosis){CAUSE_EXCEPTION, .is_warning = true}, "%s", complaint);
    }
    check_use(survey, FLOW_INPUTS);
    check_use(survey, FLOW_OUTPUTS);
    const int64_t cycle_us = histogram_percentile(&survey->round_trip_us, 50);
    if (cycle_us > SLOW_FACTOR * device->period_us) {
        survey_find(survey,
                    (Diagnosis){CAUSE_PERIOD, .is_warning = true,
                                .advice = "set 'period' to what the device does"},
                    "it polls every %.0f ms, but 'period' is %g ms", seconds_of(cycle_us) * 1e3,
                    seconds_of(device->period_us) * 1e3);
    }
}

void probe_as_server(const Site *site) {
    Listening self = {.callers = memory_array(site->group.count, sizeof(Caller)),
                      .count = site->group.count};
    for (uint32_t member = 0; member < self.count; member++) {
        Survey *survey = site_survey(site, member);
        self.callers[member] = (Caller){
            survey, NO_INDEX, .holds_force = memory_array(survey->line_count, sizeof(bool))};
    }
    Reason why;
    self.server =
        server_new(&site->group, FLOW_INPUTS, (ServerHooks){&self, NULL, after_request}, &why);
    if (self.server != NULL) {
        supply(&self);
        watch(&self);
        release_forces(&self);
    }
    for (uint32_t member = 0; member < self.count; member++) {
        Survey *survey = site_survey(site, member);
        if (self.server != NULL) {
            judge(survey, server_complaint(self.server));
        } else {
            survey_find(survey,
                        (Diagnosis){CAUSE_UNREACHABLE,
                                    .advice =
                                        "with 'role: server' the address is this PC's own, and "
                                        "no run or bridge may be using it"},
                        "%s", why.text);
        }
        free(self.callers[member].holds_force);
    }
    server_destroy(self.server);
    free(self.callers);
}
