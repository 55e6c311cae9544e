/* A run as a value change dump (IEEE 1364), for GTKWave. It is written while the run is replayed.
 */
#include <inttypes.h>

#include "sim/base/escape.h"
#include "sim/report/format.h"

/* A variable's number is its waveform's. After the waveforms come two for each body, then one for
 * each rule. */
typedef struct {
    FILE *out;
    Replay replay;
    History history;
    int64_t written_us;
    bool listening;
} VcdWriter;

static uint32_t body_number(const VcdWriter *self, uint32_t body) {
    return self->history.first_waveform[WAVEFORM_KIND_COUNT] + 2 * body;
}

static uint32_t rule_number(const VcdWriter *self, uint32_t rule) {
    return body_number(self, self->history.layout->body_count) + rule;
}

/* Letters alone, so that no reader takes a code for a keyword or a time. */
static void put_code(FILE *out, uint32_t number) {
    do {
        fputc("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"[number % 52], out);
        number /= 52;
    } while (number > 0);
}

static void put_time(VcdWriter *self, int64_t at_us) {
    if (at_us > self->written_us) {
        fprintf(self->out, "#%" PRId64 "\n", at_us);
        self->written_us = at_us;
    }
}

static void put_value(FILE *out, uint32_t number, uint32_t value) {
    fputc('b', out);
    for (int bit = value > 0 ? 31 - __builtin_clz(value) : 0; bit >= 0; bit--) {
        fputc((value >> bit) & 1U ? '1' : '0', out);
    }
    fputc(' ', out);
    put_code(out, number);
    fputc('\n', out);
}

static void put_real(FILE *out, uint32_t number, double value) {
    fprintf(out, "r%.10g ", value);
    put_code(out, number);
    fputc('\n', out);
}

/* A name that had to be changed gets a number, so that no two become alike. */
static void put_name(FILE *out, const char *name, uint32_t number) {
    if (!escape_vcd(out, name)) {
        fprintf(out, "~%u", number);
    }
    fputs(" $end\n", out);
}

static void declare(FILE *out, const char *type, uint32_t number, const char *name) {
    fprintf(out, "$var %s ", type);
    put_code(out, number);
    fputc(' ', out);
    put_name(out, name, number);
}

static void open_scope(FILE *out, const char *name, uint32_t number) {
    fputs("$scope module ", out);
    put_name(out, name, number);
}

/* Declares a waveform, or with `values` gives its first value. */
static void introduce(const VcdWriter *self, bool values, Waveform waveform, const char *name) {
    const uint32_t number = history_number(&self->history, waveform);
    if (values) {
        put_value(self->out, number, waveform_initial(self->history.layout, waveform));
    } else {
        declare(self->out, "wire 16", number, name);
    }
}

static void introduce_controller(const VcdWriter *self, bool values, uint32_t controller) {
    const Layout *layout = self->history.layout;
    if (layout_is_block(layout, controller) || layout_is_crossing(layout, controller)) {
        introduce(self, values, (Waveform){WAVEFORM_OCCUPIED, controller}, "true_occupancy");
    }
    if (layout_is_crossing(layout, controller)) {
        introduce(self, values, (Waveform){WAVEFORM_BARRIER, controller}, "true_barrier");
    }
    for (uint32_t slot = 0; slot < layout_slot_count(layout, controller); slot++) {
        const char *name = layout_point_at(layout, controller, slot)->name;
        if (name != NULL) {
            introduce(self, values, (Waveform){WAVEFORM_WIRE, wire_of(layout, controller, slot)},
                      name);
        }
    }
}

static void declare_all(const VcdWriter *self) {
    FILE *out = self->out;
    const Layout *layout = self->history.layout;
    const Rulebook *rulebook = &self->replay.scenario.experiment.rulebook;
    open_scope(out, "line", 0);
    introduce(self, false, (Waveform){WAVEFORM_DIRECTION, 0}, "direction");
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        open_scope(out, layout_name(layout, i), i);
        introduce_controller(self, false, i);
        fputs("$upscope $end\n", out);
    }
    fputs("$upscope $end\n$scope module trains $end\n", out);
    for (uint32_t i = 0; i < layout->body_count; i++) {
        if (layout->trains[i].id[0] != '\0') {
            open_scope(out, layout->trains[i].id, i);
            declare(out, "real 64", body_number(self, i), "front_m");
            declare(out, "real 64", body_number(self, i) + 1, "speed_mps");
            fputs("$upscope $end\n", out);
        }
    }
    fputs("$upscope $end\n$scope module faults $end\n", out);
    for (uint32_t i = 0; i < layout_faults_in_use(layout); i++) {
        introduce(self, false, (Waveform){WAVEFORM_FAULT, i}, layout->faults[i].id);
    }
    fputs("$upscope $end\n$scope module findings $end\n", out);
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (rulebook_has(rulebook, rule)) {
            declare(out, "integer 32", rule_number(self, rule), rulebook_id(rulebook, rule));
        }
    }
    fputs("$upscope $end\n$enddefinitions $end\n", out);
}

static void dump_first_values(const VcdWriter *self) {
    const Layout *layout = self->history.layout;
    fputs("#0\n$dumpvars\n", self->out);
    introduce(self, true, (Waveform){WAVEFORM_DIRECTION, 0}, NULL);
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        introduce_controller(self, true, i);
    }
    for (uint32_t i = 0; i < layout_faults_in_use(layout); i++) {
        introduce(self, true, (Waveform){WAVEFORM_FAULT, i}, NULL);
    }
    const Rulebook *rulebook = &self->replay.scenario.experiment.rulebook;
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (rulebook_has(rulebook, rule)) {
            put_value(self->out, rule_number(self, rule), 0);
        }
    }
    fputs("$end\n", self->out);
}

static void take_waveform(void *context, int64_t at_us, Waveform waveform, uint32_t value) {
    VcdWriter *self = context;
    put_time(self, at_us);
    put_value(self->out, history_number(&self->history, waveform), value);
}

static void take_event(void *context, const Event *event) {
    VcdWriter *self = context;
    if (!self->listening) {
        return;
    }
    const Plant *plant = &self->replay.engine->plant;
    const uint32_t first_body = layout_train(plant->layout, 0);
    history_event(&self->history, plant, event);
    if (event_is_railway(event) && event->subject != NO_INDEX && event->subject >= first_body) {
        const uint32_t body = event->subject - first_body;
        put_time(self, event->at_us);
        put_real(self->out, body_number(self, body), plant_front_m(plant, body, event->at_us));
        put_real(self->out, body_number(self, body) + 1,
                 motion_speed_mps(&plant->bodies[body].motion, event->at_us));
    }
}

static void take_finding(void *context, const Finding *finding) {
    VcdWriter *self = context;
    if (self->listening) {
        put_time(self, finding->found_us);
        put_value(self->out, rule_number(self, finding->rule),
                  self->replay.engine->monitor.counts[finding->rule]);
    }
}

bool write_vcd(const ReportOutput *output) {
    VcdWriter self = {.out = output->out};
    const EngineHost host = {.context = &self, .event = take_event, .finding = take_finding};
    if (output->report->observed == NULL) {
        return diagnostic_fail(output->diagnostic, output->place,
                               "not written, since the run could not be reproduced");
    }
    if (!replay_take(&self.replay, &output->report->store, host, output->diagnostic)) {
        return false;
    }
    self.history =
        history_for(&self.replay.scenario.experiment.layout, (HistorySink){&self, take_waveform});
    fprintf(self.out, "$version railhil %s $end\n$timescale 1 us $end\n",
            output->report->options.demands.version);
    declare_all(&self);
    dump_first_values(&self);
    self.listening = true;
    replay_rewind(&self.replay);
    replay_until(&self.replay, NEVER);
    put_time(&self, self.replay.ended_us);
    history_release(&self.history);
    replay_release(&self.replay);
    return true;
}
