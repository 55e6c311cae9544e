#include "sim/analysis/conform/controller_choice.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/base/u32_vector.h"

bool controller_choice_find(const Layout *layout, const char *id, bool block_only, Place place,
                            Diagnostic *diagnostic, uint32_t *controller) {
    const uint32_t count = block_only ? layout->block_count : layout_controller_count(layout);
    *controller = layout_find(layout, id);
    if (*controller < count) {
        return true;
    }
    Suggestion suggestion = suggestion_for(id);
    for (uint32_t i = 0; i < count; i++) {
        suggestion_offer(&suggestion, layout_name(layout, i));
    }
    return suggestion_fail(&suggestion, diagnostic, place, block_only ? "block" : "controller");
}

/* An emulated controller must not pass in the place of one on the bench. */
static bool choose_named(ControllerChoice *self, const Layout *layout, const Bench *bench,
                         const ChoiceRequest *request, bool blocks, Diagnostic *diagnostic) {
    for (const char *const *id = blocks ? request->blocks : request->controllers; *id; id++) {
        uint32_t controller = 0;
        if (!controller_choice_find(layout, *id, blocks, request->place, diagnostic, &controller)) {
            return false;
        }
        if (request->bench_path != NULL && bench_device_of(bench, controller) == NO_INDEX) {
            return diagnostic_fail(diagnostic, (Place){.file = request->bench_path},
                                   "no device controls %s", layout_name(layout, controller));
        }
        self->tested[controller] = true;
    }
    return true;
}

static void add_flag(void *out, const char *name, bool value) {
    phrase_add(out, " %s=%d", name, value);
}

static void add_time(void *out, const char *name, int64_t value_us) {
    phrase_add(out, " %s=%" PRId64, name, value_us);
}

/* The same code with the same settings gives the same result. */
static void join_alike(ControllerChoice *self, const Layout *layout) {
    TextList variants = {0};
    U32Vector firsts = {0};
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        if (!self->tested[i]) {
            continue;
        }
        const Controller *controller = layout_controller(layout, i);
        char text[4096];
        Phrase variant = phrase_in(text, sizeof text);
        phrase_add(&variant, "%s", controller->type->name);
        controller_tell_settings(layout, controller, &(SettingSink){&variant, add_flag, add_time});
        uint32_t known = 0;
        while (known < variants.count && strcmp(variants.texts[known], text) != 0) {
            known++;
        }
        if (known == variants.count) {
            text_list_add(&variants, text);
            u32_vector_push(&firsts, i);
        }
        self->tested_as[i] = firsts.items[known];
        self->tested[i] = self->tested_as[i] == i;
    }
    text_list_release(&variants);
    u32_vector_release(&firsts);
}

bool controller_choice_make(ControllerChoice *self, const Layout *layout, const Bench *bench,
                            const ChoiceRequest *request, Diagnostic *diagnostic) {
    const uint32_t count = layout_controller_count(layout);
    *self = (ControllerChoice){memory_array(count, sizeof(uint32_t)),
                               memory_array(count, sizeof(bool)), false};
    if (!choose_named(self, layout, bench, request, false, diagnostic) ||
        !choose_named(self, layout, bench, request, true, diagnostic)) {
        return false;
    }
    const bool all = request->controllers[0] == NULL && request->blocks[0] == NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (all) {
            self->tested[i] = request->bench_path == NULL || bench_device_of(bench, i) != NO_INDEX;
        }
        self->tested_as[i] = self->tested[i] ? i : NO_INDEX;
    }
    self->by_name = !all;
    if (request->bench_path == NULL) {
        join_alike(self, layout);
    }
    return true;
}

void controller_choice_release(ControllerChoice *self) {
    free(self->tested_as);
    free(self->tested);
}
