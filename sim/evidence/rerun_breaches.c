#include "sim/evidence/rerun_breaches.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/evidence/breach_tables.h"

static void take_points(void *context, uint32_t controller, Flow flow, const uint16_t *values) {
    BreachRerun *self = context;
    const int64_t now_us = engine_now_us(self->replay->engine);
    run_judges_until(self->judges, bench_device_of(&self->recorded.bench, controller), now_us);
    run_judges_note(self->judges, controller, flow, now_us, values);
}

static bool has_same_controllers(const BreachRerun *self, const Layout *layout) {
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        if (self->replay->outside[i] != (bench_device_of(&self->recorded.bench, i) != NO_INDEX)) {
            return false;
        }
    }
    return true;
}

bool breach_rerun_open(BreachRerun *self, Sql *sql, Replay *replay, Flaws *flaws) {
    *self = (BreachRerun){.sql = sql, .replay = replay};
    if (!breach_tables_exist(sql)) {
        return true;
    }
    const Experiment *experiment = &replay->scenario.experiment;
    RecordedBench *recorded = &self->recorded;
    Diagnostic diagnostic;
    if (!recorded_bench_read(recorded, sql, &experiment->layout, &diagnostic) ||
        !recorded_bench_read_requirements(recorded, sql, &experiment->layout,
                                          experiment->rulebook.reaction_us, NULL, &diagnostic)) {
        flaws_add(flaws, "its controllers cannot be judged again: %s", diagnostic.text);
        return false;
    }
    self->judges = run_judges_new(&recorded->requirements, &recorded->bench, (RunJudgesHost){0});
    if (!has_same_controllers(self, &experiment->layout)) {
        flaws_add(flaws, "table entities: the devices are not those of the bench file");
        return false;
    }
    if (!breach_tables_read_marks(sql, &recorded->bench, self->judges)) {
        flaws_add(flaws, "table watch_marks: it holds a mark that no run can have");
        return false;
    }
    replay->point_listener = (ReplayPointListener){self, take_points};
    return true;
}

static bool is_same(const BreachReport *a, const BreachReport *b) {
    return strcmp(a->requirement, b->requirement) == 0 && a->class_ == b->class_ &&
           a->controller == b->controller && strcmp(a->device, b->device) == 0 &&
           a->at_us == b->at_us && a->found_us == b->found_us && a->doubtful == b->doubtful &&
           strcmp(a->message, b->message) == 0;
}

static bool has_same_breaches(BreachRerun *self, bool was_killed, Flaws *flaws) {
    const BreachList *found = run_judges_breaches(self->judges);
    const BreachList recorded =
        breach_tables_read_breaches(self->sql, &self->replay->scenario.experiment.layout);
    const BreachReport *unrecorded = NULL;
    uint32_t matched = 0;
    for (uint32_t i = 0; i < found->count && unrecorded == NULL; i++) {
        if (matched < recorded.count && is_same(&found->items[i], &recorded.items[matched])) {
            matched++;
        } else if (!was_killed) {
            unrecorded = &found->items[i];
        }
    }
    if (unrecorded != NULL) {
        flaws_add(flaws, "a breach is missing from the record, or different in it: %s",
                  unrecorded->message);
    } else if (matched < recorded.count) {
        flaws_add(flaws, "running it again does not give this breach: %s",
                  recorded.items[matched].message);
    }
    free(recorded.items);
    self->breaches = matched;
    return unrecorded == NULL && matched == recorded.count;
}

/* A verdict other than "inconclusive" claims that every device was judged to the end. */
static bool was_judged_throughout(const BreachRerun *self) {
    const Bench *bench = &self->recorded.bench;
    const int64_t end_us = bench_is_real_time(bench)
                               ? self->replay->ended_us
                               : run_judges_standstill_us(self->replay->engine);
    return strcmp(self->replay->verdict, VERDICT_NAMES[VERDICT_INCONCLUSIVE]) == 0 ||
           sql_number(self->sql,
                      "SELECT count(*) FROM watch_marks WHERE kind = %Q AND at_us < %lld",
                      WATCH_MARK_NAMES[WATCH_END], (long long)end_us) == 0;
}

bool breach_rerun_compare(BreachRerun *self, bool was_killed, Flaws *flaws) {
    if (self->judges == NULL) {
        return true;
    }
    for (uint32_t device = 0; device < self->recorded.bench.device_count; device++) {
        run_judges_until(self->judges, device, NEVER);
    }
    if (!has_same_breaches(self, was_killed, flaws)) {
        return false;
    }
    RequirementResults results = run_judges_results(self->judges);
    results.count = was_killed ? 0 : results.count; /* they are written with the verdict */
    const bool same =
        breach_tables_have_results(self->sql, &self->replay->scenario.experiment.layout, &results);
    const bool throughout = was_judged_throughout(self);
    free(results.items);
    if (!same) {
        flaws_add(flaws, "running it again does not give the recorded results of the requirements");
    } else if (!throughout) {
        flaws_add(flaws, "table watch_marks: a device was not judged to the end of the run");
    }
    return same && throughout;
}

void breach_rerun_release(BreachRerun *self) {
    run_judges_destroy(self->judges);
    recorded_bench_release(&self->recorded);
}
