#include "sim/analysis/fmea/rows/column_text.h"

#include <stdlib.h>

#include "sim/analysis/fmea/rows/failure_text.h"
#include "sim/wording/narration.h"

/* Sets the next sentence off from those before it. */
static void begin_sentence(Phrase *out) {
    phrase_add(out, "%s", out->length > 0 ? " " : "");
}

/* To the microsecond, since a window may be as narrow as that. */
static void add_time(Phrase *out, const char *word, int64_t span_us, bool exactly) {
    if (exactly && span_us % MILLISECOND_US != 0) {
        phrase_add(out, "%s %.6f s", word, seconds_of(span_us));
    } else {
        phrase_add(out, "%s %s", word, phrase_seconds(span_us).text);
    }
}

static void add_presence(Phrase *out, const FaultCase *item, uint32_t which) {
    const FaultPresence *presence = &item->presences[which];
    const bool found = item->moments[which].kind == MOMENT_FOUND;
    for (uint32_t i = 0; i <= presence->return_count; i++) {
        const Occurrence occurrence = presence_occurrence(presence, i);
        add_time(out, i > 0 ? " and again at" : "at", occurrence.onset_us, found);
        if (occurrence.end_us != NEVER) {
            add_time(out, " for", occurrence.end_us - occurrence.onset_us,
                     found || occurrence.end_us - occurrence.onset_us < MILLISECOND_US);
        }
    }
}

static void add_finding(Phrase *out, const JudgedCase *seen, const ObservedFinding *observed) {
    const Experiment *experiment = &seen->case_runner->scenario.experiment;
    begin_sentence(out);
    narrate_finding(out, &experiment->layout, &experiment->rulebook, &observed->finding);
}

void write_moment(Phrase *out, const JudgedCase *seen) {
    const uint32_t first = fault_case_is_primed(seen->item);
    for (uint32_t i = first; i < seen->case_runner->count; i++) {
        phrase_add(out, "%s", i > first ? "; " : "");
        moment_narrate(out, case_runner_layout(seen->case_runner), &seen->item->moments[i]);
    }
}

void write_injections(Phrase *out, const JudgedCase *seen) {
    for (uint32_t i = 0; i < seen->case_runner->count; i++) {
        phrase_add(out, "%s%s ", i > 0 ? " and " : "",
                   seen->case_runner->studied_faults[i].spec.id);
        add_presence(out, seen->item, i);
    }
}

void write_cause(Phrase *out, const JudgedCase *seen) {
    const Layout *layout = case_runner_layout(seen->case_runner);
    for (uint32_t i = 0; i < seen->case_runner->count; i++) {
        /* A fault from the catalogue has its settings only in its id. */
        const FaultSpec *spec = &layout->faults[seen->case_runner->faults[i]];
        char target[2 * NAME_SIZE];
        fault_target(layout, spec, target, sizeof target);
        begin_sentence(out);
        phrase_add(out, "%s: ", target);
        narrate_failure(out, layout, spec);
        phrase_add(out, ". It comes ");
        add_presence(out, seen->item, i);
        phrase_add(out, ", ");
        moment_narrate(out, layout, &seen->item->moments[i]);
        phrase_add(out, ".");
    }
}

/* What the railway did first with the fault's component, at the instant of its activation. */
static const Event *find_first_result(const JudgedCase *seen, uint32_t which) {
    const Observation *observation = seen->observation;
    const uint32_t entity = seen->case_runner->studied_faults[which].spec.entity;
    const Event *end = observation->events + observation->event_count;
    const Event *event = observation->events;
    while (event < end &&
           (event->kind != EVENT_FAULT_ACTIVATED || event->object != observation->faults[which])) {
        event++;
    }
    for (; event < end && event->at_us == observation->activations[which].at_us; event++) {
        if (event_is_railway(event) &&
            (event->subject == entity || (event_has_object(event) && event->object == entity))) {
            return event;
        }
    }
    return NULL;
}

static void add_activation(Phrase *out, const JudgedCase *seen, uint32_t which) {
    const Layout *layout = case_runner_layout(seen->case_runner);
    const Activation *activation = &seen->observation->activations[which];
    const uint32_t wire = activation->wire;
    phrase_add(out, "At %s ", phrase_seconds(activation->at_us).text);
    if (wire != NO_INDEX) {
        phrase_add(out, "%s.%s carries ", layout_name(layout, wire_controller(layout, wire)),
                   layout_point(layout, wire)->name);
        narrate_value(out, layout, wire, activation->carried);
        phrase_add(out, " instead of ");
        narrate_value(out, layout, wire, activation->due);
    } else {
        const Event *result = find_first_result(seen, which);
        narrate_fault(out, layout, seen->observation->faults[which]);
        phrase_add(out, " takes effect%s", result != NULL ? ": " : "");
        if (result != NULL) {
            narrate_event(out, layout, result);
        }
    }
    phrase_add(out, ".");
}

void write_local_effect(Phrase *out, const JudgedCase *seen) {
    for (uint32_t i = 0; i < seen->case_runner->count; i++) {
        begin_sentence(out);
        if (seen->observation->activations[i].at_us != NEVER) {
            add_activation(out, seen, i);
        } else {
            phrase_add(out, "%s made no difference.", seen->case_runner->studied_faults[i].spec.id);
        }
    }
}

static void add_differences(Phrase *out, const JudgedCase *seen, const VisibleDifferences *list) {
    for (const VisibleDifference *item = list->items; item < list->items + list->count; item++) {
        begin_sentence(out);
        phrase_add(out, "From %s ", phrase_seconds(item->since_us).text);
        visible_difference_narrate(out, case_runner_layout(seen->case_runner), item);
        phrase_add(out, ".");
    }
}

void write_secondary_effect(Phrase *out, const JudgedCase *seen) {
    add_differences(out, seen, &seen->assessment.first_difference.all);
    phrase_add(out, "%s", out->length > 0 ? "" : "No other signal, barrier or train is affected.");
}

void write_accident(Phrase *out, const JudgedCase *seen) {
    if (seen->assessment.accident != NULL) {
        add_finding(out, seen, seen->assessment.accident);
    }
}

void write_wagons_left(Phrase *out, const JudgedCase *seen) {
    const Layout *layout = case_runner_layout(seen->case_runner);
    const Observation *observation = seen->observation;
    const Event *parting = seen->assessment.wagons_left;
    if (parting == NULL) {
        return;
    }
    begin_sentence(out);
    phrase_add(out, "At %s %s parts, and its wagons (%s) are left on the line",
               phrase_seconds(parting->at_us).text, layout_name(layout, parting->subject),
               layout_name(layout, parting->object));
    for (const Event *event = observation->events + observation->event_count - 1; event > parting;
         event--) {
        if (event->subject == parting->object && event->kind == EVENT_STOPS) {
            const double at_m = (int32_t)event->object / 100.0;
            phrase_add(out, ", in %s at km %.3f",
                       layout_name(layout, layout_block_at(layout, at_m)), at_m / 1000);
            break;
        }
    }
    phrase_add(out, ".");
}

void write_service(Phrase *out, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const uint32_t lost = assessment->trains_lost;
    const uint32_t affected = lost > 0 ? lost : assessment->trains_shifted;
    if (affected == 0) {
        return;
    }
    begin_sentence(out);
    const Layout *layout = case_runner_layout(seen->case_runner);
    const bool parted =
        assessment->wagons_left != NULL &&
        assessment->wagons_left->subject == layout_train(layout, assessment->worst_train);
    phrase_add(out, "%s ", layout->trains[assessment->worst_train].id);
    if (lost > 0) {
        phrase_add(out, "does not complete its journey");
    } else if (parted) {
        phrase_add(out, "arrives without them");
    } else {
        phrase_add(out, "arrives %s %s", phrase_seconds(llabs(assessment->shift_us)).text,
                   assessment->shift_us > 0 ? "late" : "early");
    }
    if (affected > 1) {
        phrase_add(out, ", as one of %u trains %s", affected,
                   lost > 0 ? "that do not" : "affected");
    }
    phrase_add(out, ".");
}

void write_trouble(Phrase *out, const JudgedCase *seen) {
    const Layout *layout = case_runner_layout(seen->case_runner);
    if (seen->observation->trouble[0] != '\0') {
        phrase_add(out, "%s", seen->observation->trouble);
        return;
    }
    const FaultSpec *primer = &seen->case_runner->studied_faults[0].spec;
    const Bench *bench = seen->criteria->bench;
    FaultWiring wiring = {0};
    if (bench != NULL) {
        wiring = fault_wiring(bench, layout, primer);
    }
    phrase_add(out, "a failed self-test of %s did not take the line to its safe state",
               layout_name(layout, primer->entity));
    if (fault_wiring_hides(&wiring)) {
        phrase_add(out, ", since ");
        fault_wiring_narrate(out, layout, &wiring);
    }
}

void write_final_effect(Phrase *out, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const Observation *observation = seen->observation;
    if (observation->trouble[0] != '\0') {
        phrase_add(out, "Unknown: %s.", observation->trouble);
    }
    write_wagons_left(out, seen);
    for (const ObservedFinding *observed = observation->findings;
         observed < observation->findings + observation->finding_count; observed++) {
        const bool telling =
            assessment->hazard != NULL
                ? observed == assessment->hazard || observed == assessment->accident ||
                      observed->finding.rule == RULE_TWO_TRAINS_IN_BLOCK
                : observed == assessment->overrun ||
                      (observed_finding_disturbs(observed, seen->criteria, observation) &&
                       (observed->finding.rule != RULE_ASPECT_NOT_BY_RULE || observed->permissive));
        if (telling) {
            add_finding(out, seen, observed);
        }
    }
    write_service(out, seen);
    phrase_add(out, "%s", out->length > 0 ? "" : "Every train runs as it does without the fault.");
    /* Behind a train that is stuck, much else stays as it is too. */
    if (assessment->trains_lost == 0 && assessment->first_difference.lasting.count > 0) {
        phrase_add(out, " When the run ends, ");
        visible_difference_narrate(out, case_runner_layout(seen->case_runner),
                                   &assessment->first_difference.lasting.items[0]);
        phrase_add(out, ".");
    }
}

void write_alarm(Phrase *out, const JudgedCase *seen) {
    const Layout *layout = case_runner_layout(seen->case_runner);
    const Event *alarm = seen->assessment.alarm;
    if (alarm != NULL) {
        phrase_add(out, "Alarm from %s at %s: ", layout_name(layout, alarm->subject),
                   phrase_seconds(alarm->at_us).text);
        narrate_value(out, layout, wire_of_common(layout, alarm->subject, COMMON_ALARMS),
                      (uint16_t)alarm->value);
        phrase_add(out, ".");
    }
}

void write_detection(Phrase *out, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    write_alarm(out, seen);
    if (assessment->alarm == NULL) {
        phrase_add(out, "No alarm.");
    } else if (assessment->alarm->at_us >= assessment->counts_us) {
        phrase_add(out, " That is too late: the hazard counts from %s.",
                   phrase_seconds(assessment->counts_us).text);
    }
    if (assessment->criticality == 5) {
        phrase_add(out, " The operator's indications show the place as safe.");
    }
}

void write_safe_state(Phrase *out, const JudgedCase *seen) {
    if (seen->assessment.safe_state) {
        phrase_add(out, "At %s the line enters its safe state.",
                   phrase_seconds(seen->observation->tally.safe_state_us).text);
    }
}

void write_reaction(Phrase *out, const JudgedCase *seen) {
    write_safe_state(out, seen);
    add_differences(out, seen, &seen->assessment.first_difference.protective);
    phrase_add(out, "%s", out->length > 0 ? "" : "None.");
}
