#include "sim/session/watch_log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/sorted_times.h"

/* Jitter is this part of the reaction time; or the wall-clock time that any scheduler takes now and
 * then, if that is more. */
#define JITTER_PARTS 10
#define JITTER_WALL_US (25 * MILLISECOND_US)

int64_t watch_log_jitter_us(int64_t reaction_us, double speed) {
    return later_of(reaction_us / JITTER_PARTS, llround((double)JITTER_WALL_US * speed));
}

WatchLog watch_log_for(uint32_t device_count) {
    return (WatchLog){.devices = memory_array(device_count, sizeof(DeviceWatchLog)),
                      .device_count = device_count};
}

void watch_log_release(WatchLog *self) {
    for (uint32_t device = 0; device < self->device_count; device++) {
        intervals_release(&self->devices[device].stalls);
        free(self->devices[device].unconfirmed);
    }
    intervals_release(&self->uncertain);
    intervals_release(&self->undelivered);
    free(self->changes);
    free(self->devices);
    *self = (WatchLog){0};
}

void watch_log_input_sent(WatchLog *self, uint32_t device, SentInput input, uint16_t value) {
    DeviceWatchLog *watch = &self->devices[device];
    if (watch->cut) {
        return;
    }
    for (size_t i = watch->unconfirmed_count; input.wire != NO_INDEX && i-- > 0;) {
        SentInput *earlier = &watch->unconfirmed[i];
        if (earlier->wire == input.wire) {
            const bool undoes = earlier->before == value && earlier->at_us < input.at_us;
            earlier->undone_us = undoes ? input.at_us : NEVER;
            break;
        }
    }
    watch->unconfirmed = memory_grow(watch->unconfirmed, watch->unconfirmed_count, sizeof input);
    watch->unconfirmed[watch->unconfirmed_count++] = input;
}

void watch_log_outputs_changed(WatchLog *self, uint32_t device, uint32_t controller,
                               uint32_t traits, int64_t at_us) {
    self->changes = memory_grow(self->changes, self->change_count, sizeof(OutputChange));
    self->changes[self->change_count++] = (OutputChange){
        {earlier_of(self->devices[device].read_us, at_us), at_us}, controller, device, traits};
}

/* The inputs of all steps up to that one had reached the device by then. */
static void note_delivery(WatchLog *self, DeviceWatchLog *watch, uint64_t step, int64_t by_us) {
    size_t done = 0;
    for (; done < watch->unconfirmed_count && watch->unconfirmed[done].step <= step; done++) {
        const SentInput *input = &watch->unconfirmed[done];
        intervals_add(&self->uncertain, (Interval){input->at_us, by_us});
        intervals_add(&self->undelivered, (Interval){input->at_us, by_us});
        if (input->undone_us < by_us && watch->missed.step == 0) {
            watch->missed = *input;
        }
    }
    watch->delivery = (Interval){done > 0 ? watch->unconfirmed[0].at_us : by_us, by_us};
    if (done > 0) {
        watch->unconfirmed_count -= done;
        memmove(watch->unconfirmed, watch->unconfirmed + done,
                watch->unconfirmed_count * sizeof(SentInput));
    }
}

static void note_gap(WatchLog *self, DeviceWatchLog *watch, Interval gap) {
    const int64_t length_us = interval_length_us(gap);
    if (length_us == 0) {
        return;
    }
    histogram_add(&watch->gaps_us, length_us);
    if (length_us > interval_length_us(watch->longest)) {
        watch->longest = gap;
    }
    if (length_us > watch->sound_gap_us) {
        intervals_add(&watch->stalls, gap);
        intervals_add(&self->uncertain, gap);
    } else {
        watch->ordinary_us = later_of(watch->ordinary_us, length_us);
    }
}

Interval watch_log_confirmed(WatchLog *self, uint32_t device, Confirmation confirmation) {
    DeviceWatchLog *watch = &self->devices[device];
    /* railhil's poll confirms what the poll before it delivered. If it has heard of that one, it
     * knows when the step went out, and that no other read lies between the two. */
    const bool is_next_read = watch->polled && confirmation.exchanges == watch->exchanges + 1;
    const int64_t read_us = later_of(watch->read_us, confirmation.sent_us);
    const int64_t heard_us = later_of(watch->heard_us, confirmation.heard_us);
    const Interval gap = {is_next_read ? read_us : watch->read_us, heard_us};
    note_delivery(self, watch, confirmation.step, is_next_read ? watch->heard_us : heard_us);
    for (; self->changes_dated < self->change_count; self->changes_dated++) {
        OutputChange *change = &self->changes[self->changes_dated];
        if (change->device == device) {
            change->really.from_us = earlier_of(gap.from_us, change->really.to_us);
        }
    }
    watch->read_us = read_us;
    watch->heard_us = heard_us;
    watch->exchanges = confirmation.exchanges;
    if (watch->cut) {
        return (Interval){heard_us, heard_us};
    }
    note_gap(self, watch, gap);
    return gap;
}

void watch_log_cut(WatchLog *self, uint32_t device, bool cut, int64_t at_us) {
    DeviceWatchLog *watch = &self->devices[device];
    watch->cut = cut;
    if (cut) {
        note_delivery(self, watch, UINT64_MAX, at_us);
        note_gap(self, watch, (Interval){watch->read_us, at_us});
    }
    watch->read_us = later_of(watch->read_us, at_us);
}

void watch_log_end(WatchLog *self, uint32_t device, int64_t at_us) {
    DeviceWatchLog *watch = &self->devices[device];
    if (watch->kept && !watch->cut && at_us - watch->heard_us > watch->sound_gap_us) {
        note_gap(self, watch, (Interval){watch->read_us, at_us});
    }
}

int64_t watch_log_known_until_us(const WatchLog *self) {
    int64_t until_us = NEVER;
    for (uint32_t device = 0; device < self->device_count; device++) {
        const DeviceWatchLog *watch = &self->devices[device];
        if (watch->kept && !watch->cut) {
            until_us = earlier_of(until_us, watch->read_us);
        }
        if (watch->unconfirmed_count > 0) {
            until_us = earlier_of(until_us, watch->unconfirmed[0].at_us);
        }
    }
    return until_us;
}

int64_t watch_log_ordinary_us(const WatchLog *self) {
    int64_t longest_us = 0;
    for (uint32_t device = 0; device < self->device_count; device++) {
        longest_us = later_of(longest_us, self->devices[device].ordinary_us);
    }
    return longest_us;
}

uint32_t watch_log_least_watched(const WatchLog *self) {
    uint32_t least = NO_INDEX;
    int64_t longest_us = 0;
    for (uint32_t device = 0; device < self->device_count; device++) {
        if (interval_length_us(self->devices[device].longest) > longest_us) {
            least = device;
            longest_us = interval_length_us(self->devices[device].longest);
        }
    }
    return least;
}

uint32_t watch_log_stalled_in(const WatchLog *self, Interval window) {
    for (uint32_t device = 0; device < self->device_count; device++) {
        if (intervals_meeting(&self->devices[device].stalls, window) != NULL) {
            return device;
        }
    }
    return NO_INDEX;
}

size_t watch_log_first_change_from(const WatchLog *self, int64_t at_us) {
    return sorted_times_count_before(self->changes, self->change_count, sizeof(OutputChange),
                                     offsetof(OutputChange, really.to_us), at_us);
}

const Interval *watch_log_eventful_stall(const WatchLog *self, int64_t before_us) {
    for (uint32_t device = 0; device < self->device_count; device++) {
        const Intervals *stalls = &self->devices[device].stalls;
        for (size_t i = 0; i < stalls->count && stalls->items[i].from_us < before_us; i++) {
            const Interval *stall = &stalls->items[i];
            const size_t change = watch_log_first_change_from(self, stall->from_us);
            if (intervals_meeting(&self->undelivered, *stall) != NULL ||
                (change < self->change_count &&
                 self->changes[change].really.from_us <= stall->to_us)) {
                return stall;
            }
        }
    }
    return NULL;
}

int64_t watch_log_earliest_us(const WatchLog *self, int64_t at_us) {
    int64_t earliest_us = at_us;
    for (size_t i = watch_log_first_change_from(self, at_us);
         i < self->change_count && self->changes[i].really.to_us == at_us; i++) {
        earliest_us = earlier_of(earliest_us, self->changes[i].really.from_us);
    }
    return earliest_us;
}

int64_t watch_log_stalled_outside_us(const WatchLog *self, uint32_t device, Interval window,
                                     const Intervals *apart_from) {
    const Intervals *stalls = &self->devices[device].stalls;
    int64_t total_us = 0;
    for (size_t i = intervals_first_from(stalls, window.from_us);
         i < stalls->count && stalls->items[i].from_us < window.to_us; i++) {
        const Interval stall = interval_within(stalls->items[i], window);
        total_us += interval_length_us(stall) - intervals_covered_us(apart_from, stall);
    }
    return total_us;
}
