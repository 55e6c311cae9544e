#include "tests/sim/requirement/judged.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/requirement/point_view.h"

Judged *judged_load(const char *controller, const char *file, Diagnostic *diagnostic) {
    Judged *self = memory_array(1, sizeof *self);
    TextFile own = {0};
    *diagnostic = (Diagnostic){0};
    cr_assert(trial_load(&self->scenario, CROSSING_LINE("") ONE_TRAIN, NULL, diagnostic));
    cr_assert(file == NULL || text_file_decode(&own, "own.yaml", file, strlen(file), diagnostic));
    const Layout *layout = &self->scenario.experiment.layout;
    requirement_set_load(&self->set, layout, layout_find(layout, controller), SECOND_US, &own,
                         file != NULL, diagnostic);
    text_file_release(&own);
    self->plan = (JudgePlan){.wiring = self->wiring, .tolerance = JUDGE_DEFAULT_TOLERANCE};
    for (uint32_t slot = 0; slot < JUDGED_SLOTS; slot++) {
        self->wiring[slot] = JUDGE_WIRED_WHOLE;
        const bool is_input = controller_is_input(self->set.controller, slot);
        self->values[slot] = is_input ? point_view_idle(&self->set, slot) : 0;
    }
    return self;
}

Judged *judged_new(const char *controller, const char *file) {
    Diagnostic diagnostic;
    Judged *self = judged_load(controller, file, &diagnostic);
    EXPECT_TEXT(diagnostic.text, "");
    return self;
}

static void take_breach(void *context, const Breach *breach) {
    Judged *self = context;
    const size_t length = strlen(self->found);
    if (length == 0) {
        Phrase message = phrase_in(self->message, sizeof self->message);
        judge_describe(self->judge, breach, &message);
        self->began_s = seconds_of(breach->at_us);
        self->found_s = seconds_of(breach->found_us);
    }
    snprintf(self->found + length, sizeof self->found - length, "%s%s%s", length > 0 ? " " : "",
             self->set.requirements[breach->requirement].id, breach->doubtful ? "?" : "");
}

static void set_point(Judged *self, char *change) {
    char *value = strchr(change, '=');
    cr_assert_not_null(value, "%s", change);
    *value++ = '\0';
    const uint32_t slot = controller_find_slot(self->set.controller, change);
    cr_assert_neq(slot, NO_INDEX, "%s", change);
    PointSpec point = *controller_point(self->set.controller, slot);
    point.type = point.type == POINT_FLAG ? POINT_NUMBER : point.type;
    Diagnostic diagnostic;
    uint32_t number = 0;
    cr_assert(names_point_value(&point, value, (Place){0}, &diagnostic, &number), "%s",
              diagnostic.text);
    self->values[slot] = (uint16_t)number;
}

void judged_at(Judged *self, double at_s, const char *changes) {
    if (self->judge == NULL) {
        self->judge = judge_new(&self->set, self->plan, (JudgeHost){self, take_breach});
    }
    char *copy = memory_text(changes);
    char *rest = copy;
    for (char *part = strsep(&rest, ";"); part != NULL; part = strsep(&rest, ";")) {
        for (char *change = strsep(&part, " "); change != NULL; change = strsep(&part, " ")) {
            if (*change != '\0') {
                set_point(self, change);
            }
        }
        judge_observe(self->judge, llround(at_s * 1e6), self->values);
    }
    free(copy);
}

RequirementTally judged_tally(const Judged *self, const char *id) {
    Diagnostic diagnostic;
    uint32_t index = 0;
    cr_assert(requirement_set_find(&self->set, id, (Place){0}, &diagnostic, &index));
    return judge_tally(self->judge, index);
}

void judged_end(Judged *self) {
    judge_destroy(self->judge);
    requirement_set_release(&self->set);
    scenario_release(&self->scenario);
    free(self);
}
