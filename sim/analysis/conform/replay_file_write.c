#include <inttypes.h>
#include <stdio.h>

#include "sim/analysis/conform/replay_file.h"
#include "sim/base/memory.h"

enum { LONGEST_PERIOD = 64, FEWEST_REPEATS = 3 };

/* Exactly, and as a whole number. */
static void write_time(FILE *out, int64_t span_us) {
    static const struct {
        const char *name;
        int64_t us;
    } UNITS[] = {
        {"h", HOUR_US}, {"min", MINUTE_US}, {"s", SECOND_US}, {"ms", MILLISECOND_US}, {"us", 1}};
    size_t unit = 0;
    while (span_us % UNITS[unit].us != 0) {
        unit++;
    }
    fprintf(out, "%" PRId64 " %s", span_us / UNITS[unit].us, span_us != 0 ? UNITS[unit].name : "s");
}

static void write_changes(FILE *out, const Controller *controller, const TestStep *step,
                          ChangeKind kind) {
    static const char *const OPENINGS[] = {
        [CHANGE_SET] = "set: {", [CHANGE_ADD] = "add: {", [CHANGE_FOLLOW] = "follow: ["};
    bool any = false;
    for (const InputChange *at = step->changes; at < step->changes + step->change_count; at++) {
        if (at->kind != kind) {
            continue;
        }
        const PointSpec *point = controller_point(controller, at->slot);
        const char *name = kind == CHANGE_SET ? point_value_name(point, at->value) : NULL;
        fprintf(out, "%s%s", any ? ", " : OPENINGS[kind], point->name);
        if (name != NULL) {
            fprintf(out, ": %s", name);
        } else if (kind != CHANGE_FOLLOW) {
            fprintf(out, ": %u", at->value);
        }
        any = true;
    }
    if (any) {
        fputs(kind == CHANGE_FOLLOW ? "], " : "}, ", out);
    }
}

static void write_line(FILE *out, const Controller *controller, const ScriptLine *line,
                       int indent) {
    fprintf(out, "%*s- {", indent, "");
    if (line->kind != SCRIPT_STEP) {
        fprintf(out, "cold_start: %s}\n",
                line->kind == SCRIPT_COLD_START ? "now" : "at_clock_wrap");
        return;
    }
    for (ChangeKind kind = CHANGE_SET; kind <= CHANGE_FOLLOW; kind++) {
        write_changes(out, controller, &line->step, kind);
    }
    fputs("wait: ", out);
    write_time(out, line->step.wait_us);
    fputs(line->step.exact ? ", exact: true}\n" : "}\n", out);
}

typedef struct {
    uint32_t period;
    uint32_t times;
} Repetition;

/* The one from that line on that covers the most; a single line if there is none. */
static Repetition repetition_at(const TestScript *script, uint32_t first) {
    Repetition best = {1, 1};
    for (uint32_t period = 1; period <= LONGEST_PERIOD; period++) {
        uint32_t end = first + period;
        while (end < script->count &&
               script_lines_equal(&script->lines[end], &script->lines[end - period])) {
            end++;
        }
        const uint32_t times = (end - first) / period;
        if (times >= FEWEST_REPEATS && times * period > best.times * best.period) {
            best = (Repetition){period, times};
        }
    }
    return best;
}

char *replay_file_text(const Layout *layout, uint32_t controller, const char *requirement,
                       const TestScript *script) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = memory_checked(open_memstream(&text, &size));
    fprintf(out, "format: 1\ncontroller: %s\n", layout_name(layout, controller));
    if (requirement[0] != '\0') {
        fprintf(out, "requirement: %s\n", requirement);
    }
    if (script->clock_us > 0) {
        fputs("clock: ", out);
        write_time(out, script->clock_us);
        fputc('\n', out);
    }
    const uint32_t first = script->lines[0].kind == SCRIPT_COLD_START && script->count > 1 &&
                           script->lines[1].kind == SCRIPT_STEP;
    fputs("steps:\n", out);
    for (uint32_t at = first; at < script->count;) {
        const Repetition repetition = repetition_at(script, at);
        if (repetition.times > 1) {
            fprintf(out, "  - repeat: %u\n    steps:\n", repetition.times);
        }
        for (uint32_t i = 0; i < repetition.period; i++) {
            write_line(out, layout_controller(layout, controller), &script->lines[at + i],
                       repetition.times > 1 ? 6 : 2);
        }
        at += repetition.period * repetition.times;
    }
    fclose(out);
    return memory_checked(text);
}
