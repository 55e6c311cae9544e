#include "sim/analysis/conform/test_budget.h"

#include "bridge/bench/transport.h"
#include "sim/base/monotonic.h"

/* Planning, and a tenth more for shrinking, keep these within 5 and 30 minutes. */
#define REAL_TIME_US (255 * SECOND_US)
#define CROSSING_REAL_TIME_US (26 * MINUTE_US + 30 * SECOND_US)

/* Scans in virtual time: for one controller, which is enough for the whole plan of each built-in
 * kind; for all of one kind on one device, or that are emulated; and the fewest. */
#define MOST_SCANS 100000
#define DEVICE_SCANS 110000
#define EMULATED_SCANS 1500000
#define FEWEST_SCANS 10000

/* What a controller in virtual time counts for, beside one in real time. */
#define VIRTUAL_WEIGHT_US (15 * SECOND_US)

static int64_t default_time_us(const BudgetPlan *plan, uint32_t controller) {
    if (!bench_device_is_real_time(plan->bench, bench_device_of(plan->bench, controller))) {
        return VIRTUAL_WEIGHT_US;
    }
    return layout_is_crossing(plan->layout, controller) ? CROSSING_REAL_TIME_US : REAL_TIME_US;
}

static int64_t share_of_time_us(const BudgetPlan *plan, uint32_t controller) {
    double total_us = 0;
    for (uint32_t i = controller; i < layout_controller_count(plan->layout); i++) {
        total_us += plan->tested[i] ? (double)default_time_us(plan, i) : 0;
    }
    const double left_us = (double)later_of(plan->ends_us - monotonic_us(), 0);
    return (int64_t)(left_us * (double)default_time_us(plan, controller) / total_us);
}

/* A device is likely to have one program for all its controllers of a kind. So the first of them
 * gets the whole plan, and the others share what is left. */
static uint64_t share_of_scans(const BudgetPlan *plan, uint32_t controller) {
    const uint32_t device = bench_device_of(plan->bench, controller);
    const ControllerType *type = layout_controller(plan->layout, controller)->type;
    int64_t left = device == NO_INDEX ? EMULATED_SCANS : DEVICE_SCANS;
    int64_t waiting = 1;
    bool is_first = true;
    for (uint32_t i = 0; i < layout_controller_count(plan->layout); i++) {
        const bool is_alike = layout_controller(plan->layout, i)->type == type;
        if (plan->tested[i] && is_alike && bench_device_of(plan->bench, i) == device) {
            left -= (int64_t)plan->scans[i];
            waiting += i > controller;
            is_first = is_first && i >= controller;
        }
    }
    return is_first ? MOST_SCANS
                    : (uint64_t)later_of(earlier_of(left / waiting, MOST_SCANS), FEWEST_SCANS);
}

TestBudget test_budget_for(const BudgetPlan *plan, uint32_t controller) {
    if (plan->ends_us != NEVER) {
        return (TestBudget){share_of_time_us(plan, controller), 0};
    }
    if (bench_device_is_real_time(plan->bench, bench_device_of(plan->bench, controller))) {
        return (TestBudget){default_time_us(plan, controller), 0};
    }
    return (TestBudget){NEVER, share_of_scans(plan, controller)};
}
