#include "sim/display/order_log.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/input/document.h"
#include "sim/scenario/derive.h"

void order_log_init(OrderLog *self) {
    *self = (OrderLog){.orders = memory_array(SCENARIO_MAX_SCRIPT_ENTRIES, sizeof(LoggedOrder))};
}

void order_log_release(OrderLog *self) {
    free(self->orders);
    self->orders = NULL;
}

void order_log_add(OrderLog *self, const RunNote *note) {
    const uint32_t count = atomic_load(&self->count);
    if (note->kind != RUN_NOTE_ORDER || note->refusal != NULL) {
        return;
    }
    if (count < SCENARIO_MAX_SCRIPT_ENTRIES) {
        self->orders[count].at_us = note->at_us + 1;
        snprintf(self->orders[count].text, LOGGED_ORDER_SIZE, "%s", note->text);
    }
    atomic_store(&self->count, count + 1);
}

/* The experiment's script entries are those of the file, and then those of the command line. */
static uint32_t count_written_entries(const Scenario *scenario) {
    Document document = {0};
    Diagnostic diagnostic;
    const Node *script = document_parse(&document, &scenario->file, &diagnostic)
                             ? node_get(document.root, "script")
                             : NULL;
    const uint32_t count = script != NULL ? script->count : 0;
    document_release(&document);
    return count;
}

static char *derive(const OrderLog *self, uint32_t line_count, const Scenario *scenario) {
    const Experiment *experiment = &scenario->experiment;
    TimedOrder *orders = memory_array(experiment->script_entry_count + line_count, sizeof *orders);
    uint32_t count = 0;
    for (uint32_t i = count_written_entries(scenario); i < experiment->script_entry_count; i++) {
        orders[count++] =
            (TimedOrder){experiment->script_entries[i].at_us, experiment->script_entries[i].text};
    }
    for (uint32_t i = 0; i < line_count; i++) {
        orders[count++] = (TimedOrder){self->orders[i].at_us, self->orders[i].text};
    }
    const Derivation changes = {.comment =
                                    "A saved session: the script ends with the operator's orders.",
                                .name = scenario->name,
                                .seed = experiment->seed,
                                .orders = orders,
                                .order_count = count,
                                .keeps_expect = true};
    char *text = scenario_derive(scenario, &changes);
    free(orders);
    return text;
}

/* Returns 0, or the number of the error, after which nothing is left of the file. */
static int write_new_file(const char *path, const char *text) {
    FILE *file = fopen(path, "wxe");
    if (file == NULL) {
        return errno;
    }
    const bool written = fputs(text, file) >= 0;
    if (fclose(file) == 0 && written) {
        return 0;
    }
    const int error = errno;
    unlink(path);
    return error;
}

bool order_log_save(const OrderLog *self, const Scenario *scenario, const char *path,
                    Diagnostic *diagnostic) {
    const Place place = {.file = path};
    const uint32_t count = atomic_load(&self->count);
    if (scenario->experiment.script_entry_count + count > SCENARIO_MAX_SCRIPT_ENTRIES) {
        return diagnostic_fail(diagnostic, place,
                               "a script holds %d entries at most, and this session has more",
                               SCENARIO_MAX_SCRIPT_ENTRIES);
    }
    char *text = derive(self, count, scenario);
    const int error = write_new_file(path, text);
    free(text);
    return error == 0 ||
           diagnostic_fail_write(diagnostic, error, place, "cannot write: %s", strerror(error));
}
