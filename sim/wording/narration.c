/* Each text here, and each rule's sentence, is a template. {s}, {o} and {w} are the names of the
 * subject, the object and the place; expand_event and expand_finding give the other letters. */
#include "sim/wording/narration.h"

#include <string.h>

#include "plant/fault/fault.h"

typedef struct {
    const char *name;
    const char *text;
} EventWords;

// clang-format off
static const EventWords EVENTS[EVENT_KIND_COUNT] = {
  [EVENT_POINT] = {"point", "{s}.{P}"},
  [EVENT_DIRECTION] = {"direction", "the direction becomes {d}"},
  [EVENT_COMMAND] = {"command", "{s} is given the command '{c}'"},
  [EVENT_RESTART] = {"restart", "the operator restarts from {s}"},
  [EVENT_DETECTOR_RESET] = {"detector_reset", "the axle counter of {s} is reset"},
  [EVENT_UNSURE_SPELL] = {"unsure_spell", "a spell in which the detector of {s} cannot tell {u}"},
  [EVENT_BARRIER] = {"barrier", "the barriers of {s} are {b}"},
  [EVENT_BY_HAND] = {"by_hand", "{s} is being secured by hand for {o}"},
  [EVENT_OFFICE_REPAIR] = {"office_repair", "the central office repairs {s}"},
  [EVENT_ACCELERATES] = {"accelerates", "{s} accelerates from {v} at {x}"},
  [EVENT_CRUISES] = {"cruises", "{s} holds {v} from {x}"},
  [EVENT_BRAKES] = {"brakes", "{s} brakes from {v} at {x}"},
  [EVENT_COASTS] = {"coasts", "{s} cannot brake, and coasts at {v} from {x}"},
  [EVENT_STOPS] = {"stops", "{s} stops at {x}"},
  [EVENT_READY] = {"ready", "{s} is ready to leave {o}"},
  [EVENT_SEES] = {"sees", "the driver of {s} sees {a} at the signal of {o}"},
  [EVENT_ENTERS] = {"enters", "{s} enters {o}, passing {a}"},
  [EVENT_LEAVES] = {"leaves", "{s} clears {o}"},
  [EVENT_ENTERS_CROSSING] = {"enters_crossing", "{s} reaches {o}"},
  [EVENT_LEAVES_CROSSING] = {"leaves_crossing", "{s} clears {o}"},
  [EVENT_ARRIVES] = {"arrives", "{s} arrives at {o}"},
  [EVENT_OVERRUNS] = {"overruns", "{s} runs through {o}"},
  [EVENT_COLLIDES] = {"collides", "{s} collides with {o} at {v}"},
  [EVENT_DERAILS] = {"derails", "{s} derails in {o} at {v}"},
  [EVENT_PARTS] = {"parts", "{s} parts, leaving {o} behind"},
  [EVENT_AUTHORISED] = {"authorised", "{s} is authorised to go on"},
  [EVENT_RADIO_SENT] = {"radio_sent", "{m} is sent"},
  [EVENT_RADIO_RECEIVED] = {"radio_received", "{m} arrives"},
  [EVENT_RADIO_LOST] = {"radio_lost", "{m} is lost"},
  [EVENT_RADIO_IGNORED] = {"radio_ignored", "{m} arrives, and is ignored"},
  [EVENT_FAULT_ON] = {"fault_on", "fault {f} occurs"},
  [EVENT_FAULT_OFF] = {"fault_off", "fault {f} ends"},
  [EVENT_FAULT_ACTIVATED] = {"fault_activated", "fault {f} takes effect"},
};
// clang-format on

const char *event_name(uint32_t kind) {
    return kind < EVENT_KIND_COUNT ? EVENTS[kind].name : NULL;
}

const char *finding_where(const Layout *layout, const Finding *finding) {
    return finding->where == NO_INDEX ? "line" : layout_name(layout, finding->where);
}

static const char *name_of(const Layout *layout, uint32_t entity) {
    return entity == NO_INDEX ? "an unknown train" : layout_name(layout, entity);
}

void narrate_fault(Phrase *out, const Layout *layout, uint32_t fault) {
    const FaultSpec *spec = &layout->faults[fault];
    phrase_add(out, "%s", spec->id);
    if (strchr(spec->id, ':') == NULL) {
        char target[2 * NAME_SIZE];
        fault_target(layout, spec, target, sizeof target);
        phrase_add(out, " (%s %s)", target, spec->mode->name);
    }
}

void narrate_value(Phrase *out, const Layout *layout, uint32_t wire, uint16_t value) {
    const char *name = point_value_name(layout_point(layout, wire), value);
    if (name != NULL) {
        phrase_add(out, "%s", name);
    } else if (layout_point(layout, wire)->common != COMMON_ALARMS || value == 0 ||
               value >> ALARM_COUNT != 0) {
        phrase_add(out, "%u", value);
    } else {
        for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
            if (((unsigned)value >> alarm) & 1U) {
                phrase_add(out, "%s%s", ALARM_NAMES[alarm], (value >> (alarm + 1)) ? " + " : "");
            }
        }
    }
}

static void narrate_aspect(Phrase *out, uint32_t aspect) {
    if (aspect < ASPECT_S6) {
        phrase_add(out, "%s (%s)", ASPECT_NAMES[aspect], aspect_image((uint16_t)aspect));
    } else {
        phrase_add(out, "a doubtful image");
    }
}

static void narrate_message(Phrase *out, const Layout *layout, const Event *event) {
    const char *train = name_of(layout, event->subject);
    const char *crossing = name_of(layout, event->object);
    const bool to_train = event->value == MESSAGE_RELEASE;
    phrase_add(out, "'%s' from %s to %s", MESSAGE_NAMES[event->value], to_train ? crossing : train,
               to_train ? train : crossing);
}

/* The letters that read an event's three numbers. */
static void expand_event(Phrase *out, const Layout *layout, const Event *event, char letter) {
    static const char *const BARRIERS[] = {"up", "lowering", "down", "rising", "stuck"};
    const uint32_t value = event->value;
    switch (letter) {
    case 's':
    case 'o':
        phrase_add(out, "%s", name_of(layout, letter == 's' ? event->subject : event->object));
        break;
    case 'P': /* a point and its new value */
        phrase_add(out, "%s becomes ",
                   layout_point_at(layout, event->subject, event->object)->name);
        narrate_value(out, layout, wire_of(layout, event->subject, event->object), (uint16_t)value);
        break;
    case 'a':
        narrate_aspect(out, value);
        break;
    case 'b':
        phrase_add(out, "%s", BARRIERS[value]);
        break;
    case 'c':
        phrase_add(out, "%s", DIRECTION_COMMAND_NAMES[value]);
        break;
    case 'd':
        phrase_add(out, "%s", DIRECTION_NAMES[value]);
        break;
    case 'u':
        phrase_add(out, "%s", value ? "begins" : "ends");
        break;
    case 'v':
        phrase_add(out, "%.0f km/h", value * 0.0036);
        break;
    case 'x':
        phrase_add(out, "km %.3f", (int32_t)event->object / 1e5);
        break;
    case 'm':
        narrate_message(out, layout, event);
        break;
    default:
        narrate_fault(out, layout, event->object);
        break;
    }
}

/* The letters that only a finding has. False for any other. */
static bool expand_finding(Phrase *out, const Layout *layout, const Finding *finding, char letter) {
    const char *heading = DIRECTION_NAMES[side_direction((Side)finding->side)];
    switch (letter) {
    case 't':
        phrase_add(out, "%s", phrase_seconds(finding->at_us).text);
        return true;
    case 'T':
        phrase_add(out, "%s", phrase_seconds(finding->found_us - finding->at_us).text);
        return true;
    case 'w':
        phrase_add(out, "%s", finding_where(layout, finding));
        return true;
    case 'e':
        phrase_add(out, "%s", heading);
        return true;
    case 'g':
        phrase_add(out, "the %s signal of %s",
                   finding->where < layout->block_count ? heading : "entry",
                   finding_where(layout, finding));
        return true;
    case 'n':
        phrase_add(out, "%s",
                   finding->other != finding->where ? ", whose signal was not at stop" : "");
        return true;
    case 'l':
        phrase_add(out, "%s", finding->due ? "; it had gone to stop too late to brake for" : "");
        return true;
    case 'r':
        if (finding->value <= LIGHTS_OFF) {
            phrase_add(out, "%s", LIGHTS_NAMES[finding->value]);
        } else {
            phrase_add(out, "given the value %u, which is not red", finding->value);
        }
        return true;
    case 'A':
        narrate_aspect(out, finding->due);
        return true;
    case 'D':
        phrase_add(out, "%s", DIRECTION_NAMES[finding->due]);
        return true;
    default:
        return false;
    }
}

static void expand(Phrase *out, const Layout *layout, const char *text, const Event *event,
                   const Finding *finding) {
    for (const char *brace; (brace = strchr(text, '{')) != NULL; text = brace + 3) {
        phrase_add(out, "%.*s", (int)(brace - text), text);
        if (finding == NULL || !expand_finding(out, layout, finding, brace[1])) {
            expand_event(out, layout, event, brace[1]);
        }
    }
    phrase_add(out, "%s", text);
}

void narrate_event(Phrase *out, const Layout *layout, const Event *event) {
    expand(out, layout, EVENTS[event->kind].text, event, NULL);
}

void narrate_finding(Phrase *out, const Layout *layout, const Rulebook *rulebook,
                     const Finding *finding) {
    if (finding->rule < RULE_COUNT) {
        const Event cast = {
            .subject = finding->train, .object = finding->other, .value = finding->value};
        expand(out, layout, RULES[finding->rule].sentence, &cast, finding);
        if (finding->rule < TIMED_RULES) {
            const bool at_once = finding->found_us - finding->at_us >= rulebook->reaction_us;
            phrase_add(out, ", %sfor longer than the reaction time of %s.",
                       at_once ? "" : "with earlier lapses under the same train ",
                       phrase_seconds(rulebook->reaction_us).text);
        }
        return;
    }
    const OwnInvariant *own = &rulebook->own[finding->rule - RULE_COUNT];
    phrase_add(out, "At %s '%s' became %s", phrase_seconds(finding->at_us).text, own->text,
               own->never ? "true" : "false");
    if (own->meaning != NULL) {
        phrase_add(out, ", against the requirement: %s", own->meaning);
    }
    phrase_add(out, "%s", out->text[out->length - 1] == '.' ? "" : ".");
}
