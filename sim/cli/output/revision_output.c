#include "sim/cli/output/revision_output.h"

#include <stdio.h>

#include "plant/core/revision.h"

void revision_print(uint32_t revision) {
    printf("Model:         revision %u%s\n", revision,
           revision == REVISION_LATEST ? "" : ", which lacks these later corrections:");
    for (Correction correction = 0; correction < CORRECTION_COUNT; correction++) {
        if (!revision_corrects(revision, correction)) {
            printf("               %s\n", CORRECTIONS[correction].sentence);
        }
    }
}

void revision_add_json(json_t *result, uint32_t revision) {
    json_t *since = json_array();
    for (Correction correction = 0; correction < CORRECTION_COUNT; correction++) {
        const CorrectionSpec *spec = &CORRECTIONS[correction];
        if (!revision_corrects(revision, correction)) {
            json_array_append_new(since, json_pack("{ss sI ss}", "id", spec->id, "revision",
                                                   (json_int_t)spec->revision, "correction",
                                                   spec->sentence));
        }
    }
    json_object_set_new(result, "revision",
                        revision != NO_INDEX ? json_integer(revision) : json_null());
    json_object_set_new(result, "corrected_since", since);
}
