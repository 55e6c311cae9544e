#include "sim/breach/run_judges.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/breach/judge_feed.h"

/* Of a requirement's sentence, within a breach's message. */
enum { QUOTED_TEXT_SIZE = 400 };

typedef struct {
    RunJudges *owner;
    const ControllerRequirements *requirements; /* NULL for a controller that is not outside */
    JudgeFeed feed;
    uint64_t (*counts)[2]; /* of breaches: by requirement, and by whether they are doubtful */
} JudgedController;

struct RunJudges {
    const Bench *bench;
    RunJudgesHost host;
    JudgedController *controllers; /* by number */
    uint32_t controller_count;
    BreachList breaches;
};

static void write_message(const JudgedController *self, const Breach *breach,
                          BreachReport *report) {
    const RequirementSet *set = &self->requirements->set;
    char text[QUOTED_TEXT_SIZE];
    Phrase quoted = phrase_in(text, sizeof text);
    phrase_add(&quoted, "%s", set->requirements[breach->requirement].text);
    Phrase out = phrase_in(report->message, sizeof report->message);
    phrase_add(&out, "%s on device %s %s %s requirement %s from %s: ",
               layout_name(set->layout, report->controller), report->device,
               report->doubtful ? "may have broken" : "broke",
               REQUIREMENT_CLASS_NAMES[report->class_], report->requirement,
               phrase_seconds(report->at_us).text);
    judge_describe(self->feed.judge, breach, &out);
    phrase_add(&out, "%s The requirement: %s%s", out.text[out.length - 1] == '.' ? "" : ".", text,
               quoted.length > 0 && text[quoted.length - 1] == '.' ? "" : ".");
    if (report->doubtful) {
        phrase_add(&out, " The controller is not blamed, since it was not watched closely enough.");
    }
}

static void keep(BreachList *list, const BreachReport *report) {
    list->items = memory_grow(list->items, list->count, sizeof *report);
    uint32_t place = list->count++;
    for (; place > 0; place--) {
        const BreachReport *before = &list->items[place - 1];
        if (before->at_us != report->at_us ? before->at_us < report->at_us
                                           : before->controller <= report->controller) {
            break;
        }
        list->items[place] = *before;
    }
    list->items[place] = *report;
}

static void take_breach(void *context, const Breach *breach) {
    const JudgedController *self = context;
    RunJudges *owner = self->owner;
    const RequirementSet *set = &self->requirements->set;
    const uint64_t number = ++self->counts[breach->requirement][breach->doubtful];
    if (number > MOST_BREACHES_KEPT) {
        return;
    }
    const Requirement *requirement = &set->requirements[breach->requirement];
    BreachReport report = {.class_ = requirement->class_,
                           .controller = set->controller->number,
                           .at_us = judge_clock_simulated_us(&self->feed.clock, breach->at_us),
                           .found_us =
                               judge_clock_simulated_us(&self->feed.clock, breach->found_us),
                           .doubtful = breach->doubtful,
                           .number = number};
    memcpy(report.requirement, requirement->id, NAME_SIZE);
    memcpy(report.device, owner->bench->devices[self->requirements->device].name, NAME_SIZE);
    write_message(self, breach, &report);
    keep(&owner->breaches, &report);
    if (owner->host.breach != NULL) {
        owner->host.breach(owner->host.context, &report);
    }
}

RunJudges *run_judges_new(const BenchRequirements *requirements, const Bench *bench,
                          RunJudgesHost host) {
    RunJudges *self = memory_array(1, sizeof *self);
    self->bench = bench;
    self->host = host;
    self->controller_count =
        requirements->count > 0
            ? requirements->controllers[requirements->count - 1].set.controller->number + 1
            : 0;
    self->controllers = memory_array(self->controller_count, sizeof *self->controllers);
    for (uint32_t i = 0; i < requirements->count; i++) {
        const ControllerRequirements *each = &requirements->controllers[i];
        JudgedController *judged = &self->controllers[each->set.controller->number];
        JudgePlan plan = each->plan;
        if (each->device == NO_INDEX) {
            continue;
        }
        if (bench_device_is_real_time(bench, each->device)) {
            plan.gap_us = bench->devices[each->device].period_us;
        }
        judged->owner = self;
        judged->requirements = each;
        judged->counts = memory_array(each->set.count, sizeof *judged->counts);
        judge_feed_open(&judged->feed, &each->set, plan, (JudgeHost){judged, take_breach});
    }
    return self;
}

void run_judges_destroy(RunJudges *self) {
    if (self == NULL) {
        return;
    }
    for (uint32_t i = 0; i < self->controller_count; i++) {
        judge_feed_release(&self->controllers[i].feed);
        free(self->controllers[i].counts);
    }
    free(self->controllers);
    free(self->breaches.items);
    free(self);
}

bool run_judges_note(RunJudges *self, uint32_t controller, Flow flow, int64_t at_us,
                     const uint16_t *values) {
    return judge_feed_change(&self->controllers[controller].feed, flow, at_us, values);
}

static JudgeFeed *feed_of(const RunJudges *self, uint32_t device, uint32_t index) {
    return &self->controllers[self->bench->devices[device].controllers[index].number].feed;
}

void run_judges_mark(RunJudges *self, const WatchMark *mark) {
    for (uint32_t i = 0; i < self->bench->devices[mark->device].controller_count; i++) {
        judge_feed_mark(feed_of(self, mark->device, i), mark);
    }
}

void run_judges_until(RunJudges *self, uint32_t device, int64_t until_us) {
    for (uint32_t i = 0; i < self->bench->devices[device].controller_count; i++) {
        judge_feed_until(feed_of(self, device, i), until_us);
    }
}

bool run_judges_are_busy(const RunJudges *self, uint32_t device) {
    for (uint32_t i = 0; i < self->bench->devices[device].controller_count; i++) {
        if (judge_feed_is_busy(feed_of(self, device, i))) {
            return true;
        }
    }
    return false;
}

int64_t run_judges_standstill_us(const Engine *engine) {
    return earlier_of(
        engine_next_us(engine),
        later_by(later_of(engine->experiment->duration_us, engine_now_us(engine)), 1));
}

const BreachList *run_judges_breaches(const RunJudges *self) {
    return &self->breaches;
}

static void write_remark(const JudgedController *judged, uint32_t index,
                         RequirementResult *result) {
    Phrase out = phrase_in(result->remark, sizeof result->remark);
    if (result->tally.status == STATUS_WAIVED) {
        phrase_add(&out, "%s", judged->requirements->plan.waivers[index]);
        return;
    }
    if (result->tally.status != STATUS_BROKEN && result->tally.doubtful > 0) {
        result->tally.status = STATUS_NOT_TESTED;
        phrase_add(&out, "it may have been broken while the device was not watched");
        return;
    }
    const uint32_t unwired = judge_name_unwired(judged->feed.judge, index, &out);
    result->lacks_points = unwired > 0;
    if (unwired > 0) {
        phrase_add(&out, " %s not wired", unwired > 1 ? "are" : "is");
    } else if (result->tally.status == STATUS_NOT_TESTED) {
        phrase_add(&out, "nothing called for it");
    }
}

RequirementResults run_judges_results(const RunJudges *self) {
    RequirementResults results = {0};
    for (uint32_t controller = 0; controller < self->controller_count; controller++) {
        const JudgedController *judged = &self->controllers[controller];
        for (uint32_t i = 0; judged->requirements != NULL && i < judged->requirements->set.count;
             i++) {
            results.items = memory_grow(results.items, results.count, sizeof *results.items);
            RequirementResult *result = &results.items[results.count++];
            result->controller = controller;
            result->device = self->bench->devices[judged->requirements->device].name;
            result->requirement = &judged->requirements->set.requirements[i];
            result->tally = judge_tally(judged->feed.judge, i);
            write_remark(judged, i, result);
        }
    }
    return results;
}

/* Adds a reason for each controller and safety requirement, by its first breach that is so sure. */
static void add_reasons(const RunJudges *self, bool doubtful, Verdict verdict, Ruling *ruling) {
    for (uint32_t i = 0; i < self->breaches.count; i++) {
        const BreachReport *each = &self->breaches.items[i];
        if (each->class_ != REQUIREMENT_SAFETY || each->doubtful != doubtful || each->number > 1) {
            continue;
        }
        const Layout *layout = self->controllers[each->controller].requirements->set.layout;
        ruling_add(ruling, verdict, "%s%s on device %s %s safety requirement %s from %s%s",
                   doubtful && verdict == VERDICT_FAIL ? "besides, " : "",
                   layout_name(layout, each->controller), each->device,
                   doubtful ? "may have broken" : "broke", each->requirement,
                   phrase_seconds(each->at_us).text,
                   doubtful ? ", which cannot be ruled out since it was not watched closely enough"
                            : "");
    }
}

static bool any_fails(const BreachList *breaches) {
    for (uint32_t i = 0; i < breaches->count; i++) {
        if (breach_report_fails(&breaches->items[i])) {
            return true;
        }
    }
    return false;
}

void run_judges_rule(const RunJudges *self, Ruling *ruling) {
    if (ruling->verdict == VERDICT_INCONCLUSIVE && any_fails(&self->breaches)) {
        char doubt[REASON_BYTES];
        memcpy(doubt, ruling->reasons[0], sizeof doubt);
        ruling->reason_count = 0;
        add_reasons(self, false, VERDICT_FAIL, ruling);
        ruling_add(ruling, VERDICT_FAIL, "besides, %s", doubt);
    } else {
        add_reasons(self, false, VERDICT_FAIL, ruling);
    }
    add_reasons(self, true, ruling->verdict == VERDICT_FAIL ? VERDICT_FAIL : VERDICT_INCONCLUSIVE,
                ruling);
}
