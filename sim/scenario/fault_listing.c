#include "sim/scenario/fault_listing.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"

FaultListing fault_listing_of_catalogue(void) {
    FaultListing self = {0};
    for (Part part = 0; part < PART_COUNT; part++) {
        text_list_add(&self.targets[part], PARTS[part].pattern);
    }
    return self;
}

static TextList targets_of(const Layout *layout, Part part) {
    const FaultMode any = {.part = part};
    TextList targets = {0};
    for (uint32_t entity = 0; entity < layout_train(layout, layout->train_count); entity++) {
        if (!part_belongs(layout, part, entity)) {
            continue;
        }
        const uint32_t slots = part == PART_POINT ? layout_slot_count(layout, entity) : 1;
        for (uint32_t slot = 0; slot < slots; slot++) {
            if (part != PART_POINT || point_reaches_plant(layout_point_at(layout, entity, slot))) {
                char target[2 * NAME_SIZE];
                fault_target(layout, &(FaultSpec){.mode = &any, .entity = entity, .slot = slot},
                             target, sizeof target);
                text_list_add(&targets, target);
            }
        }
    }
    return targets;
}

static void describe_onset(const FaultPlan *plan, Phrase *out) {
    if (plan->at_us != NEVER) {
        phrase_add(out, "at %s", phrase_seconds(plan->at_us).text);
    } else if (plan->rate_per_s > 0) {
        phrase_add(out, "at random, %g /h", plan->rate_per_s * 3600);
    } else {
        phrase_add(out, "%s", plan->when != NO_INDEX ? "on a condition" : "dormant");
    }
    if (plan->for_us != NEVER) {
        phrase_add(out, ", for %s", phrase_seconds(plan->for_us).text);
    }
}

FaultListing fault_listing_of(const Experiment *experiment) {
    const Layout *layout = &experiment->layout;
    FaultListing self = {.declared = memory_array(layout->fault_count, sizeof(DeclaredFault)),
                         .declared_count = layout->fault_count};
    for (Part part = 0; part < PART_COUNT; part++) {
        self.targets[part] = targets_of(layout, part);
    }
    for (uint32_t i = 0; i < layout->fault_count; i++) {
        DeclaredFault *fault = &self.declared[i];
        Phrase onset = phrase_in(fault->onset, sizeof fault->onset);
        fault->spec = &layout->faults[i];
        fault_target(layout, fault->spec, fault->target, sizeof fault->target);
        describe_onset(&experiment->plans[i], &onset);
    }
    return self;
}

void fault_listing_release(FaultListing *self) {
    for (Part part = 0; part < PART_COUNT; part++) {
        text_list_release(&self->targets[part]);
    }
    free(self->declared);
}
