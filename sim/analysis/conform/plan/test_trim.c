/* Shortens the waits of tests that are to run in real time, as far as that changes nothing that the
 * test is for. A wrong answer is still waited out, since a step goes on while one is due. */
#include "sim/analysis/conform/plan/test_model.h"

enum { MAX_TRIMMED_STEPS = 12, SETTLING_LAGS = 4 };

/* The waits that are tried after the brief one, in tenths of the lag. */
static const int64_t LAG_TENTHS[] = {6, 11, 16, 22};

/* How things stand at the end of a step. */
typedef struct {
    uint64_t outputs;
    uint64_t causes; /* a hash of the rules that apply, or that the step has demanded by an event */
} StepEnd;

static StepEnd play_step(Forecast *forecast, const TestStep *step) {
    const RequirementLogic *logic = forecast->set->logic;
    forecast_reset_demands(forecast);
    forecast_play(forecast, step);
    StepEnd end = {.outputs = forecast_output_key(forecast)};
    for (uint32_t rule = 0; rule < logic->rule_count; rule++) {
        const bool lasting = logic->rules[rule].form == RULE_WHILE;
        if (lasting ? forecast->judge->rules[rule].caused : forecast_demanded(forecast, rule)) {
            end.causes = key_with(end.causes, rule);
        }
    }
    return end;
}

static void play_all(TestModel *model, const TestSequence *test, StepEnd *ends) {
    forecast_return(&model->forecast, &model->graph.situations[0].mark);
    for (uint32_t i = 0; i < test->count; i++) {
        ends[i] = play_step(&model->forecast, &test->steps[i]);
    }
}

/* A step that only prepares for others, or whose answer is there at once, need not wait for all of
 * its own rules to apply. */
static bool serves_alike(const TestSequence *test, const StepEnd *was, const StepEnd *is,
                         uint32_t trimmed, bool brief) {
    const bool answers = trimmed > 0 ? was[trimmed].outputs != was[trimmed - 1].outputs : true;
    const bool is_last = trimmed + 1 == test->count;
    if (brief && is_last && !answers) {
        return false;
    }
    for (uint32_t i = trimmed; i < test->count; i++) {
        const bool spared = i == trimmed && (brief || (!answers && !is_last));
        if (is[i].outputs != was[i].outputs || (is[i].causes != was[i].causes && !spared)) {
            return false;
        }
    }
    return true;
}

static void trim(TestModel *model, TestSequence *test) {
    const int64_t lag_us = forecast_lag_us(&model->forecast);
    StepEnd was[MAX_TRIMMED_STEPS];
    StepEnd is[MAX_TRIMMED_STEPS];
    play_all(model, test, was);
    for (uint32_t i = test->count; i-- > 0;) {
        TestStep *step = &test->steps[i];
        const int64_t whole_us = step->wait_us;
        const int64_t brief_us = step->change_count > 0 ? later_of(model->forecast.brief_us,
                                                                   model->forecast.options.hold_us)
                                                        : 0;
        for (size_t k = 0;
             k <= COUNT_OF(LAG_TENTHS) && !step->exact && whole_us < SETTLING_LAGS * lag_us; k++) {
            const int64_t wait_us =
                k > 0 ? later_of(lag_us * LAG_TENTHS[k - 1] / 10, brief_us) : brief_us;
            if (wait_us >= whole_us) {
                break;
            }
            step->wait_us = wait_us;
            play_all(model, test, is);
            if (serves_alike(test, was, is, i, k == 0)) {
                was[i] = is[i];
                break;
            }
            step->wait_us = whole_us;
        }
    }
}

void test_trim_all(TestModel *model) {
    for (DraftTest *draft = model->drafts; draft < model->drafts + model->draft_count; draft++) {
        if (draft->test.sequence.count <= MAX_TRIMMED_STEPS) {
            trim(model, &draft->test.sequence);
            draft->test.length_us =
                model->forecast.start_us + test_sequence_length_us(&draft->test.sequence);
        }
    }
}
