#include "sim/benchfile/polling.h"

#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "bridge/modbus/channel.h"
#include "bridge/modbus/frame.h"
#include "sim/base/memory.h"
#include "sim/condition/condition_timing.h"

/* Besides the values: a request and its reply on RTU, to read and to write. */
enum { READ_BYTES = 8 + 5, WRITE_BYTES = 9 + 8 };

/* A step's number reaches a link up to this long before the exchange that it dates. */
#define DATING_US (3 * BENCH_MARK_US / 2)

/* A device that polls takes a cycle to fetch a step and another to show that it has. */
#define CYCLES_TO_DATE_A_POLL 3

/* At the worst end, a faultless controller spends a gap of the reaction time on going to stop, one
 * on clearing again, and one on a lapse that might have gone unseen. */
#define GAPS_IN_REACTION_TIME 3

/* Of an invariant's own time, one gap goes on dating each end of a lapse. */
#define GAPS_IN_OWN_TIME 2

static int64_t requests_us(const BenchDevice *device, Flow flow, ModbusAccess access) {
    RequestPlan plan = {0};
    if (!pointmap_plan(device, flow, access, &plan)) {
        memory_checked(NULL);
    }
    int64_t total_us = 0;
    for (uint32_t i = 0; i < plan.count; i++) {
        const size_t bytes =
            frame_data_size(plan.spans[i]) + (access == ACCESS_READ ? READ_BYTES : WRITE_BYTES);
        total_us +=
            (int64_t)bytes * serial_byte_us(&device->serial) + 2 * serial_gap_us(&device->serial);
    }
    pointmap_plan_release(&plan);
    return total_us;
}

PollingTimes polling_estimate(const Bench *bench) {
    const PollingTimes self = {bench, memory_array(bench->device_count, sizeof(int64_t))};
    for (uint32_t i = 0; i < bench->device_count; i++) {
        const BenchDevice *device = &bench->devices[i];
        if (transport_of(device)->address == ADDRESS_SERIAL && device->role == ROLE_CLIENT) {
            self.exchange_us[i] = requests_us(device, FLOW_INPUTS, ACCESS_WRITE) +
                                  requests_us(device, FLOW_OUTPUTS, ACCESS_READ);
        }
    }
    return self;
}

void polling_release(PollingTimes *self) {
    free(self->exchange_us);
    self->exchange_us = NULL;
}

void polling_measure(PollingTimes *self, uint32_t device, int64_t exchange_us) {
    self->exchange_us[device] = later_of(self->exchange_us[device], exchange_us);
}

/* How long the link takes to come round to the device again, if it is never idle. */
static int64_t cycle_us(const PollingTimes *self, uint32_t device) {
    const BenchDevice *devices = self->bench->devices;
    if (devices[device].role == ROLE_SERVER) {
        return self->exchange_us[device];
    }
    int64_t total_us = 0;
    for (uint32_t i = 0; i < self->bench->device_count; i++) {
        total_us += bench_same_endpoint(&devices[device], &devices[i]) ? self->exchange_us[i] : 0;
    }
    return total_us;
}

int64_t polling_gap_us(const PollingTimes *self, uint32_t device) {
    const BenchDevice *spec = &self->bench->devices[device];
    const int64_t cycle = cycle_us(self, device);
    if (spec->role == ROLE_SERVER) {
        return CYCLES_TO_DATE_A_POLL * later_of(spec->period_us, cycle) + DATING_US;
    }
    /* When its period is over it may have to wait for every neighbour; never for two rounds. */
    const int64_t between_us =
        cycle > spec->period_us ? cycle + self->exchange_us[device] : spec->period_us + cycle;
    return between_us + DATING_US;
}

static void describe_cause(const PollingTimes *self, uint32_t device, Phrase *out) {
    const BenchDevice *spec = &self->bench->devices[device];
    const int64_t cycle = cycle_us(self, device);
    if (cycle <= spec->period_us) {
        phrase_add(out, "its period of %s", phrase_seconds(spec->period_us).text);
    } else {
        phrase_add(out, "its %s cycle of %s", spec->role == ROLE_SERVER ? "polling" : "bus",
                   phrase_seconds(cycle).text);
    }
}

bool polling_is_too_slow(const PollingTimes *self, uint32_t device, const Rulebook *rulebook,
                         const Conditions *conditions, double speed, Phrase *out) {
    const BenchDevice *spec = &self->bench->devices[device];
    const OwnInvariant *tightest = NULL;
    int64_t allowed_us = rulebook->reaction_us;
    int64_t most_us = allowed_us / GAPS_IN_REACTION_TIME;
    for (const OwnInvariant *own = rulebook->own; own < rulebook->own + rulebook->own_count;
         own++) {
        const int64_t grace_us = conditions_grace(conditions, own->condition, own->never).timed_us;
        if (grace_us / GAPS_IN_OWN_TIME < most_us) {
            tightest = own;
            allowed_us = grace_us;
            most_us = grace_us / GAPS_IN_OWN_TIME;
        }
    }
    const int64_t gap_us = (int64_t)((double)polling_gap_us(self, device) * speed);
    if (!transport_of(spec)->real_time || gap_us <= most_us) {
        return false;
    }
    phrase_add(out, "device %s cannot be watched closely enough: ", spec->name);
    describe_cause(self, device, out);
    if (speed != 1) {
        phrase_add(out, ", at speed %g,", speed);
    }
    phrase_add(out, " leaves gaps of up to %s, and ", phrase_seconds(gap_us).text);
    if (tightest != NULL) {
        phrase_add(out, "the %s of invariant %s", phrase_seconds(allowed_us).text, tightest->id);
    } else {
        phrase_add(out, "the reaction time of %s", phrase_seconds(allowed_us).text);
    }
    phrase_add(out,
               " has room for gaps of %s. Even a correct controller may come out inconclusive; "
               "poll it more often%s",
               phrase_seconds(most_us).text, speed > 1 ? ", or lower the speed" : "");
    return true;
}

TextList polling_cautions(const Bench *bench, const char *path, const Rulebook *rulebook,
                          const Conditions *conditions) {
    TextList cautions = {0};
    PollingTimes polling = polling_estimate(bench);
    for (uint32_t device = 0; device < bench->device_count; device++) {
        Diagnostic caution;
        Phrase out = phrase_in(caution.text, sizeof caution.text);
        phrase_add(&out, "%s: warning: ", path);
        if (polling_is_too_slow(&polling, device, rulebook, conditions, 1, &out)) {
            text_list_add(&cautions, caution.text);
        }
    }
    polling_release(&polling);
    return cautions;
}
