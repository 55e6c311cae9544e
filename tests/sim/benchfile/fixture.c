#include "tests/sim/benchfile/fixture.h"

#include <string.h>

#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"

static BlockSpec blocks[] = {{.id = "B1"}, {.id = "B2"}, {.id = "B3"}};
static CrossingSpec crossings[] = {{.id = "X1"}};
static TrainSpec trains[] = {{.id = "T1", .from = SIDE_FIRST}};
static Layout line = {.stations = {{.id = "West"}, {.id = "East"}},
                      .blocks = blocks,
                      .block_count = COUNT_OF(blocks),
                      .crossings = crossings,
                      .crossing_count = COUNT_OF(crossings),
                      .trains = trains,
                      .train_count = COUNT_OF(trains)};

const Layout *fixture_line(void) {
    cr_assert(line.controllers != NULL || layout_add_controllers(&line));
    return &line;
}

static Bench bench;
static Diagnostic diagnostic;

static bool try_load(const char *text) {
    TextFile file;
    bench_release(&bench);
    cr_assert(text_file_decode(&file, "lab/bench.yaml", text, strlen(text), &diagnostic));
    const bool ok = benchfile_load(&bench, &file, fixture_line(), &diagnostic);
    text_file_release(&file);
    return ok;
}

const Bench *load(const char *text) {
    cr_assert(try_load(text), "%s", diagnostic.text);
    return &bench;
}

void expect_refusal(const char *text, const char *message) {
    cr_assert_not(try_load(text), "accepted:\n%s", text);
    cr_expect_not_null(strstr(diagnostic.text, message), "wanted: %s\ngot: %s", message,
                       diagnostic.text);
    cr_expect_eq(bench.device_count, 0);
}

void expect_refusals(const Refusal *refusals, size_t count) {
    for (size_t i = 0; i < count; i++) {
        expect_refusal(refusals[i].text, refusals[i].message);
    }
}

void expect_point(const char *name, const char *address) {
    const BenchDevice *device = &bench.devices[0];
    char found[LOCATION_TEXT_SIZE] = "nowhere";
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        char candidate[POINT_NAME_SIZE];
        if (strcmp(point_name(fixture_line(), point->wire, point->contact, candidate), name) == 0) {
            location_text(point, found);
        }
    }
    cr_expect_str_eq(found, address != NULL ? address : "nowhere", "%s is at %s", name, found);
}
