#include "bridge/bench/bench.h"

#include <stdlib.h>

const char *const ROLE_NAMES[] = {"client", "server", NULL};
const char *const PARITY_NAMES[] = {"none", "even", "odd", NULL};
const char *const TABLE_NAMES[] = {"coil", "discrete", "input", "holding", NULL};
const char *const NOTATION_NAMES[] = {"wire", "modicon", NULL};
const char *const ORDER_NAMES[] = {"big", "little", NULL};

BenchDevice bench_device_defaults(void) {
    return (BenchDevice){
        .serial = {.baud = 19200, .parity = PARITY_EVEN, .stop_bits = 1},
        .unit = 1,
        .period_us = 20 * MILLISECOND_US,
        .timeout_us = SECOND_US,
        .heartbeat_timeout_us = 2 * SECOND_US,
        .idle_timeout_us = 10 * SECOND_US,
        .limits = {.read_bits = LIMIT_READ_BITS,
                   .read_registers = LIMIT_READ_REGISTERS,
                   .write_bits = LIMIT_WRITE_BITS,
                   .write_registers = LIMIT_WRITE_REGISTERS},
    };
}

BenchTiming bench_timing_defaults(void) {
    return (BenchTiming){.start_timeout_us = 5 * SECOND_US,
                         .settle_us = 2 * SECOND_US,
                         .overrun_us = 50 * MILLISECOND_US,
                         .overrun_budget = 20};
}

void bench_release(Bench *self) {
    for (uint32_t i = 0; i < self->device_count; i++) {
        free(self->devices[i].controllers);
        free(self->devices[i].points);
        free(self->devices[i].io_list_text);
    }
    free(self->devices);
    text_list_release(&self->cautions);
    *self = (Bench){0};
}

const Controller *bench_controller(const BenchDevice *self, uint32_t controller) {
    for (uint32_t i = 0; i < self->controller_count; i++) {
        if (self->controllers[i].number == controller) {
            return &self->controllers[i];
        }
    }
    return NULL;
}

uint32_t bench_device_of(const Bench *self, uint32_t controller) {
    for (uint32_t device = 0; device < self->device_count; device++) {
        if (bench_controller(&self->devices[device], controller) != NULL) {
            return device;
        }
    }
    return NO_INDEX;
}
