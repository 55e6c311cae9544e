/* Tests that go round and round: a cycle demands some rules and brings the controller back to rest.
 * It is repeated hundreds of times, taken through the wraps of its counters, and taken with
 * counters that move by more than one. */
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/conform/plan/test_model.h"
#include "sim/base/memory.h"

enum {
    FEW_REPEATS = 20,
    MANY_REPEATS = 260,

    MAX_STEPS_HOME = 10,
    ESSENTIAL_CYCLES = 2
};

/* See DraftTest.essential. */
enum { QUICK_WRAP_WORTH = 2 };

/* The first cycle is repeated twice as often, and so is one that takes no more scans than this. */
enum { QUICK_CYCLE_SCANS = 11 };

/* Each round has other numbers than the last by this much. */
enum { NUMBERS_APART = 131 };

static const uint16_t COUNTER_WRAPS[] = {0, 256, 32768, 128};
static const uint16_t COUNTER_JUMPS[] = {2, 256, 100, 4096};

static uint32_t distance_home(const TestModel *model, const uint32_t *home_classes) {
    const Forecast *forecast = &model->forecast;
    uint32_t distance = forecast_memory_distance(forecast, &test_model_home(model)->mark, false);
    for (uint32_t slot = 0; slot < forecast->set->controller->first_output; slot++) {
        distance += forecast_point_class(forecast, slot) != home_classes[slot] ? 3 : 0;
    }
    return distance;
}

/* Takes whichever input comes nearest, again and again. */
static bool go_home(TestModel *model, const uint32_t *home_classes) {
    Forecast *forecast = &model->forecast;
    ForecastMark here = {0};
    ForecastMark best = {0};
    uint32_t least = distance_home(model, home_classes);
    for (uint32_t steps = 0; least > 0 && steps < MAX_STEPS_HOME; steps++) {
        const uint32_t before = least;
        forecast_mark(forecast, &here);
        for (uint32_t i = 0; i < forecast->classes.count; i++) {
            const InputClass *class_ = &forecast->classes.items[i];
            forecast_return(forecast, &here);
            if ((input_class_is_change(class_) || class_->kind == INPUT_PAUSE) &&
                forecast_apply(forecast, i, PACE_SETTLED) &&
                distance_home(model, home_classes) < least) {
                least = distance_home(model, home_classes);
                forecast_mark(forecast, &best);
            }
        }
        if (least == before) {
            break;
        }
        forecast_return(forecast, &best);
    }
    forecast_mark_release(&here);
    forecast_mark_release(&best);
    return least == 0;
}

/* How a round differs from the cycle as it was found. */
typedef struct {
    uint16_t renumbering;
    uint16_t jump; /* by which each counter moves */
    bool hurried;  /* it waits for answers and for long timers, and for nothing else */
} Round;

static void append_round(const Forecast *forecast, const TestSequence *cycle, Round round,
                         TestSequence *test) {
    for (uint32_t i = 0; i < cycle->count; i++) {
        TestStep step = cycle->steps[i];
        for (InputChange *change = step.changes; change < step.changes + step.change_count;
             change++) {
            const PointSpec *point = controller_point(forecast->set->controller, change->slot);
            if (change->kind == CHANGE_ADD) {
                change->value = round.jump;
            } else if (point->type == POINT_NUMBER && point_has(point, POINT_MESSAGE_DATA) &&
                       change->value != 0) {
                change->value += round.renumbering;
            }
        }
        if (round.hurried && step.wait_us < 4 * forecast_lag_us(forecast)) {
            step.wait_us = step.change_count > 0 ? earlier_of(step.wait_us, forecast->brief_us) : 0;
        }
        test_sequence_add(test, &step);
    }
}

static void add_repeats(TestModel *model, const TestSequence *cycle, uint32_t count, bool hurried) {
    TestSequence test = {0};
    for (uint32_t i = 0; i < count; i++) {
        const Round round = {(uint16_t)(i * NUMBERS_APART), 1, hurried && i + 1 < count};
        append_round(&model->forecast, cycle, round, &test);
    }
    model->stage = STAGE_REPEATS;
    test_model_add(model, &test);
    test_sequence_release(&test);
}

/* Brings each counter of the cycle to that value, by steps that a controller at rest can ignore. */
static bool append_run_up(const Forecast *forecast, const TestSequence *cycle, uint16_t value,
                          TestSequence *test) {
    TestStep jump = {.wait_us = forecast->brief_us};
    for (uint16_t slot = 0; slot < forecast->set->controller->first_output; slot++) {
        bool used = false;
        for (const TestStep *step = cycle->steps; step < cycle->steps + cycle->count; step++) {
            for (uint32_t i = 0; i < step->change_count; i++) {
                used |= step->changes[i].slot == slot && step->changes[i].kind == CHANGE_ADD;
            }
        }
        if (used && jump.change_count < STEP_MAX_CHANGES) {
            jump.changes[jump.change_count++] = (InputChange){slot, CHANGE_ADD, 0};
        }
    }
    for (uint16_t left = value; left > 0 && jump.change_count > 0;) {
        const uint16_t part = (uint16_t)earlier_of(left, LONGEST_COUNTER_JUMP);
        for (uint32_t i = 0; i < jump.change_count; i++) {
            jump.changes[i].value = part;
        }
        test_sequence_add(test, &jump);
        left -= part;
    }
    return jump.change_count > 0;
}

static void add_through_wrap(TestModel *model, const TestSequence *cycle, uint16_t from,
                             uint16_t jump, uint16_t rounds) {
    TestSequence test = {0};
    if (append_run_up(&model->forecast, cycle, from, &test)) {
        for (uint16_t i = 0; i < rounds; i++) {
            append_round(&model->forecast, cycle, (Round){i * NUMBERS_APART, jump, false}, &test);
        }
        model->stage = STAGE_COUNTERS;
        test_model_add(model, &test);
    }
    test_sequence_release(&test);
}

/* The forecast has just gone round once. Cycles are ranked by how much they demand. */
static void add_cycle(TestModel *model, uint32_t rank) {
    const bool essential = rank < ESSENTIAL_CYCLES;
    Forecast *forecast = &model->forecast;
    TestSequence cycle = test_sequence_copy(&forecast->steps);
    for (size_t i = 0; i < COUNT_OF(COUNTER_WRAPS); i++) {
        model->essential = essential && i < 3;
        add_through_wrap(model, &cycle, COUNTER_WRAPS[i] - 1, 1, 1);
        model->essential = essential && i == 0;
        add_through_wrap(model, &cycle, 0, COUNTER_JUMPS[i], 1);
        model->essential = 0;
        add_through_wrap(model, &cycle, COUNTER_WRAPS[i] - 2, 1, 3);
        add_through_wrap(model, &cycle, COUNTER_WRAPS[i] - 1, 3, 2);
    }
    model->essential = essential;
    add_repeats(model, &cycle, 2, false);
    add_repeats(model, &cycle, FEW_REPEATS, true);
    model->essential = 0;
    const bool quick = forecast->stand_in.state->scans <= QUICK_CYCLE_SCANS;
    add_repeats(model, &cycle, (uint32_t)MANY_REPEATS << (quick + (rank == 0)), false);
    if (forecast->options.real_time) {
        add_repeats(model, &cycle, MANY_REPEATS, true);
    }
    /* The same numbers come again, once every timer has run out. */
    if (forecast_apply(forecast, forecast->classes.wait, PACE_SETTLED)) {
        test_sequence_append(&forecast->steps, &cycle);
        test_model_add(model, &forecast->steps);
    }
    test_sequence_release(&cycle);
}

/* By rule: whether a cycle has demanded it, and whether one has had it answered by a change. */
typedef struct {
    bool demanded;
    bool answered;
} Cycled;

/* Goes round twice, since only what the second round demands is repeated. */
static uint32_t count_new_demands(Forecast *forecast, const TestSequence *cycle, Cycled *cycled,
                                  bool note) {
    TestSequence again = {0};
    uint32_t count = 0;
    append_round(forecast, cycle, (Round){NUMBERS_APART, 1, false}, &again);
    for (uint32_t i = 0; i < again.count; i++) {
        const uint64_t outputs = forecast_output_key(forecast);
        forecast_reset_demands(forecast);

        TestStep at_once = again.steps[i];
        at_once.wait_us = 0;
        at_once.exact = true;
        forecast_play(forecast, &at_once);
        const bool answered = forecast_output_key(forecast) != outputs;
        for (uint32_t pass = 0; pass < 2; pass++) {
            for (uint32_t rule = 0; rule < forecast->set->logic->rule_count; rule++) {
                bool *known = pass == 0 ? &cycled[rule].answered : &cycled[rule].demanded;
                const bool is_new =
                    forecast_demanded(forecast, rule) && !*known && (answered || pass > 0);
                count += is_new;
                *known |= note && is_new;
            }
            forecast_play(forecast, &(TestStep){.wait_us = pass == 0 ? again.steps[i].wait_us : 0});
        }
    }
    test_sequence_release(&again);
    return count;
}

static void go_round(Forecast *forecast, const StateGraph *graph, const TestSequence *steps) {
    forecast_return(forecast, &graph->situations[0].mark);
    forecast_reset_demands(forecast);
    for (uint32_t i = 0; i < steps->count; i++) {
        forecast_repeat(forecast, &steps->steps[i]);
    }
}

/* The stand-in may give up by itself what the last step has begun, where a device need not. This
 * finds a level that makes it give that up at once, or NO_INDEX. */
static uint32_t find_cancelling(Forecast *forecast, const StateGraph *graph,
                                const TestSequence *steps) {
    TestSequence brief = test_sequence_copy(steps);
    ForecastMark begun = {0};
    uint32_t found = NO_INDEX;
    for (uint32_t last = brief.count; last > 0 && found == NO_INDEX; last--) {
        brief.count = last;
        brief.steps[last - 1].wait_us =
            earlier_of(brief.steps[last - 1].wait_us, forecast->brief_us);
        go_round(forecast, graph, &brief);
        const uint64_t memory = forecast_memory_key(forecast);
        const bool busy = !forecast_is_at_rest(forecast);
        forecast_mark(forecast, &begun);
        for (uint32_t i = 0; i < forecast->classes.count && busy && found == NO_INDEX; i++) {
            forecast_return(forecast, &begun);
            if (input_class_is_level(&forecast->classes.items[i]) &&
                forecast_apply(forecast, i, PACE_BRIEF) && forecast_is_at_rest(forecast) &&
                forecast_apply(forecast, forecast->classes.pause, PACE_SETTLED) &&
                forecast_memory_key(forecast) == memory) {
                found = i;
            }
        }
    }
    forecast_mark_release(&begun);
    test_sequence_release(&brief);
    return found;
}

/* A pulse that leaves the state as it is, hundreds of times in each state in which it gets an
 * answer.
 */
static void add_repeated_pulses(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const StateGraph *graph = &model->graph;
    KeyTable repeated = {0};
    model->stage = STAGE_REPEATS;
    for (uint32_t state = 0; state < graph->states.count; state++) {
        const Situation *from = &graph->situations[graph->states.items[state]];
        for (const GraphMove *move = &graph->moves[from->first_move];
             move < &graph->moves[from->first_move + from->move_count]; move++) {
            const InputClass *class_ = &forecast->classes.items[move->input_class];
            const bool plain = class_->point_count == 0;
            if (class_->kind != INPUT_PULSE || move->pace != PACE_BRIEF || move->to == NO_INDEX ||
                graph->situations[move->to].memory_key != from->memory_key ||
                !key_table_add(
                    &repeated,
                    key_with(move->input_class, plain ? state > 1 : move->changes_outputs), 0)) {
                continue;
            }
            forecast_return(forecast, &from->mark);
            for (uint32_t i = 0; i < MANY_REPEATS; i++) {
                forecast_apply(forecast, move->input_class, PACE_BRIEF);
            }
            test_model_add_identified(model, 1);
        }
    }
    key_table_release(&repeated);
}

/* Each counter through each wrap by itself, which takes no time to speak of. */
static void add_quick_wraps(TestModel *model) {
    Forecast *forecast = &model->forecast;
    uint32_t last_slot = NO_INDEX;
    model->essential = QUICK_WRAP_WORTH;
    for (uint32_t i = 0; i < forecast->classes.count; i++) {
        const InputClass *class_ = &forecast->classes.items[i];
        forecast_return(forecast, &model->graph.situations[0].mark);
        if (class_->kind != INPUT_PULSE || class_->slot == last_slot ||
            !forecast_apply(forecast, i, PACE_BRIEF)) {
            continue;
        }
        last_slot = class_->slot;
        for (size_t k = 0; k < COUNT_OF(COUNTER_WRAPS); k++) {
            add_through_wrap(model, &forecast->steps, COUNTER_WRAPS[k] - 1, 1, 2);
        }
    }
    model->essential = 0;
}

void stage_cycles_add(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const StateGraph *graph = &model->graph;
    uint32_t *home_classes = memory_array(forecast->set->controller->first_field, sizeof(uint32_t));
    Cycled *cycled = memory_array(forecast->set->logic->rule_count, sizeof *cycled);
    TestSequence *cycles = memory_array(graph->rule_demand_count, sizeof *cycles);
    uint32_t count = 0;
    forecast_return(forecast, &test_model_home(model)->mark);
    for (uint32_t slot = 0; slot < forecast->set->controller->first_field; slot++) {
        home_classes[slot] = forecast_point_class(forecast, slot);
    }
    for (const RuleDemand *demand = graph->rule_demands;
         demand < graph->rule_demands + graph->rule_demand_count; demand++) {
        const InputKind kind = forecast->classes.items[graph->moves[demand->move].input_class].kind;
        if (demand->is_first && kind != INPUT_COLD_START && kind != INPUT_RESET) {
            const uint32_t cancelling = find_cancelling(forecast, graph, &demand->steps);
            go_round(forecast, graph, &demand->steps);
            if (cancelling != NO_INDEX) {
                forecast_apply(forecast, cancelling, PACE_SETTLED);
            }
            if (go_home(model, home_classes)) {
                cycles[count++] = test_sequence_copy(&forecast->steps);
            }
        }
    }
    /* Each time the one that demands most rules that no other has. */
    for (uint32_t rank = 0;; rank++) {
        uint32_t best = NO_INDEX;
        uint32_t most = 0;
        for (uint32_t i = 0; i < count; i++) {
            go_round(forecast, graph, &cycles[i]);
            const uint32_t news = count_new_demands(forecast, &cycles[i], cycled, false);
            if (news > most) {
                most = news;
                best = i;
            }
        }
        if (best == NO_INDEX) {
            break;
        }
        go_round(forecast, graph, &cycles[best]);
        count_new_demands(forecast, &cycles[best], cycled, true);
        go_round(forecast, graph, &cycles[best]);
        add_cycle(model, rank);
    }
    add_quick_wraps(model);
    add_repeated_pulses(model);
    for (uint32_t i = 0; i < count; i++) {
        test_sequence_release(&cycles[i]);
    }
    free(cycles);
    free(cycled);
    free(home_classes);
}
