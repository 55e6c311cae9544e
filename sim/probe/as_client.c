/* Probes devices that railhil polls, each at its period. */
#include <modbus.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/benchfile/point_name.h"
#include "sim/probe/roles.h"
#include "sim/probe/target.h"

/* Findings about one forced line are told apart by these. */
enum { NOT_TAKEN, NOT_KEPT, NOT_RELEASED, FORCE_SUBJECTS };

typedef struct {
    Target target;
    int64_t due_us; /* NEVER once it is done */
    bool forcing;
} Polled;

static const char *name_of(const Survey *survey, uint32_t line, char name[POINT_NAME_SIZE]) {
    const MappedPoint *point = &survey->lines[line].point;
    return point_name(survey->layout, point->wire, point->contact, name);
}

/* In the order of the lines, which puts data before its counter. */
static void apply_forces(Target *target) {
    Survey *survey = target->survey;
    for (uint32_t i = 0; i < survey->line_count; i++) {
        SurveyLine *line = &survey->lines[i];
        Trouble trouble;
        if (!line->forced || target_write(target, i, line->forced_value, &trouble)) {
            continue;
        }
        Diagnosis finding = {.cause = CAUSE_FORCE, .subject = i * FORCE_SUBJECTS + NOT_TAKEN};
        if (trouble.exception == MODBUS_EXCEPTION_ILLEGAL_FUNCTION) {
            finding.advice = "if it has only functions 5 and 6, set 'limits: {write_bits: 1, "
                             "write_registers: 1}'";
        }
        char name[POINT_NAME_SIZE];
        survey_find(survey, finding, "%s could not be forced: %s", name_of(survey, i, name),
                    trouble.reason.text);
        /* Without an answer the write may have happened, and must be taken back. */
        line->forced = trouble.kind != TROUBLE_EXCEPTION;
    }
}

static void check_forces(Survey *survey) {
    for (uint32_t i = 0; i < survey->line_count; i++) {
        const SurveyLine *line = &survey->lines[i];
        if (line->forced && line->known && line->value != line->forced_value) {
            char name[POINT_NAME_SIZE];
            survey_find(
                survey,
                (Diagnosis){CAUSE_FORCE, i * FORCE_SUBJECTS + NOT_KEPT,
                            .advice = "the device's program, or another client, writes there too"},
                "%s was forced to %u, but reads %u", name_of(survey, i, name), line->forced_value,
                line->value);
        }
    }
}

/* Backwards, so that `run` resets the controller before its data goes. */
static void release_forces(Target *target) {
    Survey *survey = target->survey;
    for (uint32_t i = survey->line_count; i-- > 0;) {
        Trouble trouble;
        /* The second try is on a new connection. */
        bool released = !survey->lines[i].forced;
        for (int tries = 0; !released && tries < 2; tries++) {
            released = target_write(target, i, 0, &trouble);
        }
        if (!released) {
            char name[POINT_NAME_SIZE];
            survey_find(survey,
                        (Diagnosis){CAUSE_FORCE, i * FORCE_SUBJECTS + NOT_RELEASED,
                                    .advice = "reset it on the device before you go on"},
                        "%s MAY STILL BE FORCED: %s", name_of(survey, i, name),
                        trouble.reason.text);
        }
    }
}

static void poll_once(Polled *self) {
    Survey *survey = self->target.survey;
    const int64_t start_us = monotonic_us();
    const bool answered = target_read(&self->target);
    if (answered && self->forcing) {
        check_forces(survey);
    } else if (answered && !*survey->plan->stop) {
        self->forcing = true;
        apply_forces(&self->target);
    }
    const int64_t now_us = monotonic_us();
    /* Waiting for a dead device holds up a shared line, so leave the others time. */
    self->due_us = answered ? start_us + survey->device->period_us
                            : now_us + (now_us - start_us) + survey->device->period_us;
    if (survey_is_done(survey, now_us) || survey_gives_up(survey, 0, now_us)) {
        self->due_us = NEVER;
    }
}

/* Devices at one endpoint take turns, so it is their sum that must fit. */
static void check_load(const Site *site) {
    double load = 0;
    for (uint32_t member = 0; member < site->group.count; member++) {
        const Survey *survey = site_survey(site, member);
        load += (double)histogram_percentile(&survey->round_trip_us, 50) /
                (double)survey->device->period_us;
    }
    for (uint32_t member = 0; load > 1 && member < site->group.count; member++) {
        survey_find(
            site_survey(site, member),
            (Diagnosis){CAUSE_PERIOD, .is_warning = true,
                        .advice = "lengthen 'period', or wire the points next to each other"},
            "the exchanges on this link take %.0f%% of the time that their periods allow",
            load * 100);
    }
}

static Polled *next_due(Polled *members, uint32_t count) {
    Polled *next = members;
    for (uint32_t member = 1; member < count; member++) {
        next = members[member].due_us < next->due_us ? &members[member] : next;
    }
    return next;
}

void probe_as_client(const Site *site) {
    const uint32_t count = site->group.count;
    Client *client = memory_checked(client_new());
    Polled *members = memory_array(count, sizeof *members);
    for (uint32_t member = 0; member < count; member++) {
        target_init(&members[member].target, site_survey(site, member),
                    endpoint_group_device(&site->group, member), client);
    }
    const atomic_bool *stop = site_survey(site, 0)->plan->stop;
    for (Polled *next = members; next->due_us != NEVER && !*stop; next = next_due(members, count)) {
        const int64_t now_us = monotonic_us();
        if (next->due_us <= now_us) {
            poll_once(next);
        } else {
            monotonic_poll(NULL, 0, earlier_of(next->due_us, now_us + PROBE_NAP_US));
        }
    }
    for (uint32_t member = 0; member < count; member++) {
        if (members[member].forcing) {
            release_forces(&members[member].target);
        }
        target_release(&members[member].target);
    }
    check_load(site);
    free(members);
    client_destroy(client);
}
