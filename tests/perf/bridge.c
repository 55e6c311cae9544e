/* Measures the bridge against what the machine can do without it.
 *
 *     perf_bridge [SOAK_SECONDS]
 *     perf_bridge --tick              only the lateness of a tick
 *
 * The devices are the emulator's, in another process, on loopback TCP. The two sides of each ratio
 * take turns, so that they meet the same load; the bare side has the default time slice, not the
 * port's short one. Exits with 1 if a target is missed. */
#include <modbus.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bridge/emulator/emulator.h"
#include "bridge/os/timeslice.h"
#include "bridge/port/port.h"

#define PERIOD_US (10 * MILLISECOND_US)
#define TICK_US MILLISECOND_US
#define WARM_UP_US (5 * SECOND_US)

/* The last device is for bare libmodbus, and the port does not know of it. */
enum { DEVICES = 16, BARE_DEVICE = DEVICES, BLOCKS };
enum { FIRST_OUTPUT = 100, ROUNDS = 200, TURN = 100, SOAK_S = 600 };

static const double ROUND_TRIP_TARGET = 2.0;
static const double LATENESS_TARGET = 1.5;

typedef struct {
    BlockSpec blocks[BLOCKS];
    Layout layout;

    MappedPoint points[BLOCKS][BLOCK_SLOT_COUNT];
    BenchDevice devices[BLOCKS];
    Bench bench;
    uint16_t inputs[BLOCK_SLOT_COUNT]; /* as registers */
    int input_count;
    int output_count;
    Port *port;
    bool occupied[BLOCKS];
    uint16_t aspects[BLOCKS];
    uint64_t losses;
} Fixture;

static void require(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "perf_bridge: %s\n", what);
        exit(2);
    }
}

static uint16_t healthy_input(uint32_t slot) {
    if (slot == BLOCK_DIRECTION) {
        return DIRECTION_FORWARD;
    }
    return slot == BLOCK_NEXT_ASPECT ? ASPECT_S2 : BLOCK_CONTROLLER.points[slot].idle;
}

/* One block with the default map: a write and a read of holding registers for each exchange. */
static void describe_device(Fixture *self, uint32_t block) {
    BenchDevice *device = &self->devices[block];
    *device = bench_device_defaults();
    snprintf(device->name, NAME_SIZE, "plc%u", block + 1);

    device->controllers = &self->layout.controllers[block];
    device->controller_count = 1;
    device->tcp.port = (uint16_t)(block + 1); /* tells the endpoints apart until they have ports */
    device->period_us = PERIOD_US;
    device->points = self->points[block];
    self->input_count = self->output_count = 0;
    for (uint32_t slot = 0; slot < BLOCK_FIRST_FIELD; slot++) {
        if (BLOCK_CONTROLLER.points[slot].name == NULL) {
            continue;
        }
        const int address =
            slot < BLOCK_FIRST_OUTPUT ? self->input_count++ : FIRST_OUTPUT + self->output_count++;
        const ModbusLocation at = {TABLE_HOLDING, (uint16_t)address, .width = 16};
        MappedPoint *point = &device->points[device->point_count++];
        *point = mapped_point(device->controllers, slot);
        point->at = at;
        if (slot < BLOCK_FIRST_OUTPUT) {
            self->inputs[address] = healthy_input(slot);
        }
    }
}

/* Starts the devices in a child process, and learns their addresses. */
static pid_t start_devices(Fixture *self) {
    self->layout =
        (Layout){.blocks = self->blocks, .block_count = BLOCKS, .supervision_us = HOUR_US};
    require(layout_add_controllers(&self->layout), "out of memory");
    self->bench = (Bench){.devices = self->devices, .device_count = BLOCKS};
    for (uint32_t block = 0; block < BLOCKS; block++) {
        describe_device(self, block);
    }
    int ends[2];
    require(pipe(ends) == 0, "cannot make a pipe");
    const pid_t child = fork();
    require(child >= 0, "cannot fork");
    if (child == 0) {
        Reason why;
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        const EmulatorOptions options = {.speed = 1, .any_port = true};
        require(emulator_start(&self->bench, &self->layout, options, &why) != NULL, why.text);
    }
    close(ends[child == 0 ? 0 : 1]);
    for (uint32_t block = 0; block < BLOCKS; block++) {
        TcpAddress *address = &self->devices[block].tcp;
        require((child == 0 ? write(ends[1], address, sizeof *address)
                            : read(ends[0], address, sizeof *address)) == sizeof *address,
                "the devices did not start");
    }
    if (child == 0) {
        pause();
    }
    return child;
}

static void take_event(Fixture *self) {
    DeviceEvent event;
    if (!port_next(self->port, &event)) {
        return;
    }
    if (event.kind == DEVICE_EVENT_OUTPUTS) {
        self->aspects[event.controller] = event.values[BLOCK_ASPECT_FORWARD];
    }
    self->losses += event.kind == DEVICE_EVENT_STATE && event.state == DEVICE_LOST;
}

static void await_event(Fixture *self) {
    require(port_wait(self->port, monotonic_us() + 5 * SECOND_US, -1) == WOKE_EVENT, "no answer");
    take_event(self);
}

/* Waits as the paced loop does, and returns the lateness. */
static int64_t sleep_in_port(Fixture *self, int64_t deadline_us) {
    while (port_wait(self->port, deadline_us, -1) == WOKE_EVENT && monotonic_us() < deadline_us) {
        take_event(self);
    }
    return monotonic_us() - deadline_us;
}

static int64_t sleep_bare(int64_t deadline_us) {
    const struct timespec deadline = monotonic_timespec(deadline_us);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);
    return monotonic_us() - deadline_us;
}

static void open_port(Fixture *self, uint32_t device_count) {
    Reason why;
    self->bench.device_count = device_count;
    self->port = port_open(&self->bench, &self->layout, &why);
    require(self->port != NULL, why.text);
    memset(self->occupied, 0, sizeof self->occupied);
    for (uint32_t wire = 0; wire < device_count * BLOCK_SLOT_COUNT; wire++) {
        port_set(self->port, wire, healthy_input(wire_slot(&self->layout, wire)));
    }
    port_flush(self->port);
    for (uint32_t device = 0; device < device_count; device++) {
        while (port_device(self->port, device)->state != DEVICE_UP) {
            await_event(self);
        }
    }
}

static void close_port(Fixture *self) {
    Reason why;
    require(port_close(self->port, &why), why.text);
}

/* Returns the new reading. */
static uint16_t toggle(Fixture *self, uint32_t block) {
    self->occupied[block] = !self->occupied[block];
    return self->occupied[block] ? READING_OCCUPIED : READING_CLEAR;
}

static uint16_t due_aspect(const Fixture *self, uint32_t block) {
    return self->occupied[block] ? ASPECT_S1 : ASPECT_S2;
}

/* From a changed detector to the changed aspect. */
static int64_t trip_through_port(Fixture *self) {
    const int64_t start_us = monotonic_us();
    port_set(self->port, wire_of(&self->layout, 0, BLOCK_DETECTOR), toggle(self, 0));
    port_flush(self->port);
    while (self->aspects[0] != due_aspect(self, 0)) {
        await_event(self);
    }
    return monotonic_us() - start_us;
}

static int64_t trip_bare(Fixture *self, modbus_t *link) {
    uint16_t outputs[BLOCK_SLOT_COUNT] = {0};
    const int64_t start_us = monotonic_us();
    self->inputs[BLOCK_DETECTOR] = toggle(self, BARE_DEVICE);
    require(modbus_write_registers(link, 0, self->input_count, self->inputs) > 0 &&
                modbus_read_registers(link, FIRST_OUTPUT, self->output_count, outputs) > 0 &&
                outputs[0] == due_aspect(self, BARE_DEVICE),
            "bare libmodbus got no answer, or a wrong one");
    return monotonic_us() - start_us;
}

static const char *verdict(bool met) {
    return met ? "met" : "MISSED";
}

static void print_distribution(const char *name, const Histogram *times_us) {
    printf("  %-16s median %5ld us, 99th percentile %5ld us\n", name,
           histogram_percentile(times_us, 50), histogram_percentile(times_us, 99));
}

static double ratio_at(double percent, const Histogram *ours, const Histogram *bare) {
    return (double)histogram_percentile(ours, percent) /
           (double)later_of(histogram_percentile(bare, percent), 1);
}

static bool judge(const char *what, double ratio, double target) {
    double load = 0;
    getloadavg(&load, 1);
    printf("  %s %.2f, target %.1f: %s (load average %.1f)\n", what, ratio, target,
           verdict(ratio <= target), load);
    return ratio <= target;
}

static bool measure_round_trip(Fixture *self, uint32_t device_count) {
    Histogram bare = {0};
    Histogram ours = {0};
    const TcpAddress *address = &self->devices[BARE_DEVICE].tcp;
    modbus_t *link = modbus_new_tcp(address->host, address->port);
    require(link != NULL && modbus_set_slave(link, 1) == 0 && modbus_connect(link) == 0,
            "bare libmodbus cannot connect");
    open_port(self, device_count);
    for (int round = 0; round < ROUNDS; round++) {
        timeslice_set_short(false);
        for (int i = 0; i < TURN; i++) {
            histogram_add(&bare, trip_bare(self, link));
        }
        timeslice_set_short(true);
        for (int i = 0; i < TURN; i++) {
            histogram_add(&ours, trip_through_port(self));
        }
    }
    close_port(self);
    modbus_close(link);
    modbus_free(link);
    printf("Engine to controller and back, %d times each, with %u on the bench\n", ROUNDS * TURN,
           device_count);
    print_distribution("bare libmodbus", &bare);
    print_distribution("railhil", &ours);
    return judge("ratio of the medians", ratio_at(50, &ours, &bare), ROUND_TRIP_TARGET);
}

/* Both turns add each tick's lateness to `all`, and return this turn's alone. */
static Histogram tick_bare(Histogram *all) {
    Histogram turn = {0};
    timeslice_set_short(false);
    const int64_t start_us = monotonic_us();
    for (int64_t tick = 1; tick <= TURN; tick++) {
        const int64_t late_us = sleep_bare(start_us + tick * TICK_US);
        histogram_add(&turn, late_us);
        histogram_add(all, late_us);
    }
    return turn;
}

/* Every tick changes an input, so there are events to take between ticks. */
static Histogram tick_through_port(Fixture *self, Histogram *all) {
    Histogram turn = {0};
    timeslice_set_short(true);
    const int64_t start_us = monotonic_us();
    for (int64_t tick = 1; tick <= TURN; tick++) {
        port_set(self->port, wire_of(&self->layout, 0, BLOCK_DETECTOR), toggle(self, 0));
        port_flush(self->port);
        const int64_t late_us = sleep_in_port(self, start_us + tick * TICK_US);
        histogram_add(&turn, late_us);
        histogram_add(all, late_us);
    }
    return turn;
}

static int ascending(const void *one, const void *other) {
    const double a = *(const double *)one;
    const double b = *(const double *)other;
    return (a > b) - (a < b);
}

/* A virtual machine stalls now and then for some milliseconds, whatever runs on it. That makes
 * about one tick in a hundred late, so the 99th percentile of a whole run falls inside or outside
 * the stalls by chance. Each round therefore gives a ratio of its own, and their median is judged.
 * A median would hide rare stalls of railhil's own making, so the stalls of each side and the whole
 * run's percentiles are printed too. */
static bool measure_lateness(Fixture *self) {
    Histogram bare = {0};
    Histogram ours = {0};
    double ratios[ROUNDS];
    int rounds_missed = 0;
    int bare_stalls = 0;
    int our_stalls = 0;
    open_port(self, 1);
    for (int round = 0; round < ROUNDS; round++) {
        const Histogram bare_turn = tick_bare(&bare);
        const Histogram our_turn = tick_through_port(self, &ours);
        ratios[round] = ratio_at(99, &our_turn, &bare_turn);
        rounds_missed += ratios[round] > LATENESS_TARGET;
        bare_stalls += bare_turn.max > TICK_US;
        our_stalls += our_turn.max > TICK_US;
    }
    close_port(self);
    qsort(ratios, ROUNDS, sizeof ratios[0], ascending);
    printf("Lateness of a 1 ms tick, in %d rounds of %d ticks each\n", ROUNDS, TURN);
    print_distribution("clock_nanosleep", &bare);
    print_distribution("railhil", &ours);
    printf("  rounds with a whole tick lost: %d for clock_nanosleep, %d for railhil\n", bare_stalls,
           our_stalls);
    printf(
        "  the rounds' ratios of 99th percentiles: quartiles %.2f and %.2f, %d over the target\n",
        ratios[ROUNDS / 4], ratios[ROUNDS * 3 / 4], rounds_missed);
    return judge("their median", ratios[ROUNDS / 2], LATENESS_TARGET);
}

/* Resident memory that is not backed by a file, so that code being paged in does not count. */
static long resident_kib(void) {
    static const char KEY[] = "Anonymous:";
    FILE *file = fopen("/proc/self/smaps_rollup", "re");
    require(file != NULL, "cannot read /proc/self/smaps_rollup");
    char line[128];
    long kib = 0;
    while (fgets(line, sizeof line, file) != NULL) {
        kib = strncmp(line, KEY, strlen(KEY)) == 0 ? strtol(line + strlen(KEY), NULL, 10) : kib;
    }
    fclose(file);
    return kib;
}

/* Changes one device's detector each period. */
static void drive(Fixture *self, int64_t span_us) {
    const int64_t start_us = monotonic_us();
    for (int64_t tick = 1; tick * PERIOD_US <= span_us; tick++) {
        const uint32_t block = (uint32_t)(tick % DEVICES);
        port_set(self->port, wire_of(&self->layout, block, BLOCK_DETECTOR), toggle(self, block));
        port_flush(self->port);
        sleep_in_port(self, start_us + tick * PERIOD_US);
        while (port_wait(self->port, 0, -1) == WOKE_EVENT) {
            take_event(self);
        }
    }
}

typedef struct {
    int64_t periods;
    int64_t missed;
} BareLoop;

/* Shows how many periods the machine itself takes from a thread that does nothing else. */
static void *count_bare_misses(void *argument) {
    BareLoop *loop = argument;
    timeslice_set_short(false);
    const int64_t start_us = monotonic_us();
    for (int64_t tick = 1; tick <= loop->periods; tick++) {
        const int64_t missed = sleep_bare(start_us + tick * PERIOD_US) / PERIOD_US;
        loop->missed += missed;
        tick += missed;
    }
    return NULL;
}

/* Held: no device lost, no exchange failed, and under one period in a thousand missed. Flat: the
 * second half adds no more than a few pages. */
static bool soak(Fixture *self, int64_t span_us) {
    enum { FLAT_KIB = 64, PERIODS_PER_MISS = 1000 };
    open_port(self, DEVICES);
    BareLoop bare = {.periods = (WARM_UP_US + span_us) / PERIOD_US};
    pthread_t thread;
    require(pthread_create(&thread, NULL, count_bare_misses, &bare) == 0, "cannot start a thread");
    drive(self, WARM_UP_US);
    long kib[3] = {resident_kib()};
    for (size_t half = 1; half <= 2; half++) {
        drive(self, span_us / 2);
        kib[half] = resident_kib();
    }
    DeviceStatus sum = {0};
    for (uint32_t device = 0; device < DEVICES; device++) {
        const DeviceStatus *status = port_device(self->port, device);
        sum.exchanges += status->exchanges;
        sum.failures += status->failures;
        sum.missed_periods += status->missed_periods;
    }
    close_port(self);
    pthread_join(thread, NULL);
    const uint64_t periods = (uint64_t)bare.periods * DEVICES;
    const bool held = self->losses + sum.failures == 0 && sum.exchanges >= periods &&
                      sum.missed_periods * PERIODS_PER_MISS < periods;
    const bool flat = kib[2] - kib[1] <= FLAT_KIB;
    double load = 0;
    getloadavg(&load, 1);
    printf("%d devices at a 10 ms period for %g s\n", DEVICES, seconds_of(span_us));
    printf("  %lu exchanges, %lu failed, %lu losses, %lu of %lu periods missed: %s (load average "
           "%.1f)\n",
           sum.exchanges, sum.failures, self->losses, sum.missed_periods, periods, verdict(held),
           load);
    printf("  a bare clock_nanosleep loop beside it missed %ld of %ld\n", bare.missed,
           bare.periods);
    printf("  memory at the start, middle and end %ld, %ld and %ld KiB: %s\n", kib[0], kib[1],
           kib[2], verdict(flat));
    return held && flat;
}

int main(int count, char **words) {
    static Fixture fixture;
    const bool tick_only = count == 2 && strcmp(words[1], "--tick") == 0;
    const long soak_s = count > 1 && !tick_only ? strtol(words[1], NULL, 10) : SOAK_S;
    require(count <= 2 && soak_s > 0 && soak_s < INT32_MAX,
            "usage: perf_bridge [SOAK_SECONDS | --tick]");
    setvbuf(stdout, NULL, _IOLBF, 0);
    const pid_t devices = start_devices(&fixture);
    bool met = measure_lateness(&fixture);
    if (!tick_only) {
        met = measure_round_trip(&fixture, 1) && met;
        met = measure_round_trip(&fixture, DEVICES) && met;
        met = soak(&fixture, soak_s * SECOND_US) && met;
    }
    kill(devices, SIGTERM);
    waitpid(devices, NULL, 0);
    return met ? 0 : 1;
}
