/* Puts tests into the order in which failures are likeliest to come soon.
 *
 * In virtual time the stages take turns. In real time a test must earn its place: a third of the
 * time goes to the essential ones, the quickest first, and the rest to whichever tries most that is
 * new for each second that it takes. */
#include <stdlib.h>

#include "sim/analysis/conform/plan/test_worth.h"
#include "sim/base/memory.h"
#include "sim/requirement/point_view.h"

/* So many are chosen by their worth, which is more than any default budget has time for. */
enum { MAX_CHOSEN = 600 };

typedef struct {
    uint32_t draft;
    double place;
} Ranking;

static double worth_per_second(const TestModel *model, const TestWorths *worths, uint32_t draft) {
    return (double)test_worths_left(worths, draft) /
           seconds_of(model->drafts[draft].test.length_us + 1);
}

/* A test's worth only falls, so one whose last known worth is too low need not be weighed again. */
static uint32_t choose(const TestModel *model, const TestWorths *worths, const Ranking *rankings,
                       double *known, bool essential) {
    const DraftTest *drafts = model->drafts;
    uint32_t best = NO_INDEX;
    for (uint32_t i = 0; i < model->draft_count; i++) {
        if (rankings[i].place < 0 || (essential && !drafts[i].essential)) {
            continue;
        }
        if (essential) {
            best = best == NO_INDEX || drafts[i].test.length_us / drafts[i].essential <
                                           drafts[best].test.length_us / drafts[best].essential
                       ? i
                       : best;
        } else if (known[i] > (best != NO_INDEX ? known[best] : 0)) {
            known[i] = worth_per_second(model, worths, i);
            best = known[i] > (best != NO_INDEX ? known[best] : 0) ? i : best;
        }
    }
    return best;
}

/* Gives the chosen ones places below zero. Until every rule has been demanded, worth alone counts.
 */
static void rank_by_worth(TestModel *model, Ranking *rankings) {
    const uint32_t count = model->draft_count;
    TestWorths worths = test_worths_of(model);
    double *known = memory_array(count, sizeof *known);

    for (uint32_t i = 0; i < count; i++) {
        known[i] = worth_per_second(model, &worths, i);
    }
    int64_t owed_us = 0; /* to the essential ones */
    bool rules_left = true;
    for (uint32_t chosen = 0; chosen < MAX_CHOSEN; chosen++) {
        uint32_t next =
            owed_us > 0 && !rules_left ? choose(model, &worths, rankings, known, true) : NO_INDEX;
        const bool essential = next != NO_INDEX;
        next = essential ? next : choose(model, &worths, rankings, known, false);
        if (next == NO_INDEX) {
            break;
        }
        owed_us += (essential ? -2 : 1) * model->drafts[next].test.length_us;
        rankings[next].place = (double)chosen - MAX_CHOSEN;
        rules_left = test_worths_take(&worths, next) && rules_left;
    }
    free(known);
    test_worths_release(&worths);
}

/* Each stage's tests keep their order, and are spread over a part of the plan. */
static void rank_by_stage(const TestModel *model, Ranking *rankings) {
    static const struct {
        double begins;
        double ends;
    } STRETCHES[TEST_STAGE_COUNT] = {
        [STAGE_RULES] = {0, 0.2},        [STAGE_TIMERS] = {0, 0.3},
        [STAGE_VALUES] = {0, 0.3},       [STAGE_COUNTERS] = {0, 0.2},
        [STAGE_TRANSITIONS] = {0.02, 1}, [STAGE_COMBINATIONS] = {0.02, 0.7},
        [STAGE_REPEATS] = {0.1, 0.6},    [STAGE_HOLDS] = {0.1, 0.3}};
    uint32_t counts[TEST_STAGE_COUNT] = {0};
    uint32_t placed[TEST_STAGE_COUNT] = {0};
    for (uint32_t i = 0; i < model->draft_count; i++) {
        counts[model->drafts[i].test.stage]++;
    }
    for (uint32_t i = 0; i < model->draft_count; i++) {
        const DraftTest *draft = &model->drafts[i];
        const TestStage stage = draft->test.stage;
        const double place =
            STRETCHES[stage].begins +
            (STRETCHES[stage].ends - STRETCHES[stage].begins) * placed[stage]++ / counts[stage];
        rankings[i] = (Ranking){i, draft->essential > 0 ? place / 20 : place};
    }
}

/* A controller that can be neither reset nor restarted may never come back from such a test. */
static void put_latching_last(TestModel *model, Ranking *rankings) {
    Forecast *forecast = &model->forecast;
    const Controller *controller = forecast->set->controller;
    if (point_view_wiring(forecast->judging, controller_common_slot(controller, COMMON_RUN)) != 0 ||
        point_view_wiring(forecast->judging,
                          controller_common_slot(controller, COMMON_RESTART_COUNT)) != 0) {
        return;
    }
    for (uint32_t i = 0; i < model->draft_count; i++) {
        const TestSequence *sequence = &model->drafts[i].test.sequence;
        forecast_return(forecast, &model->graph.situations[0].mark);
        for (uint32_t k = 0; k < sequence->count; k++) {
            test_driver_step(forecast->driver, &sequence->steps[k], NULL);
        }
        test_driver_start(forecast->driver, false);
        forecast_apply(forecast, forecast->classes.pause, PACE_SETTLED);
        if (forecast_memory_key(forecast) != test_model_home(model)->memory_key) {
            rankings[i].place += rankings[i].place < 0 ? MAX_CHOSEN / 40.0 : 2;
        }
    }
}

static int compare_rankings(const void *a, const void *b) {
    const Ranking *first = a;
    const Ranking *second = b;
    if (first->place != second->place) {
        return first->place < second->place ? -1 : 1;
    }
    return first->draft < second->draft ? -1 : 1;
}

void test_order_sort(TestModel *model) {
    const uint32_t count = model->draft_count;
    Ranking *rankings = memory_array(count, sizeof *rankings);
    DraftTest *sorted = memory_array(count, sizeof *sorted);
    rank_by_stage(model, rankings);
    if (model->forecast.options.real_time) {
        rank_by_worth(model, rankings);
    }
    put_latching_last(model, rankings);
    qsort(rankings, count, sizeof *rankings, compare_rankings);
    for (uint32_t i = 0; i < count; i++) {
        sorted[i] = model->drafts[rankings[i].draft];
    }
    free(model->drafts);
    model->drafts = sorted;
    free(rankings);
}
