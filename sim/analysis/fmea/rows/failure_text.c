#include "sim/analysis/fmea/rows/failure_text.h"

#include <string.h>

#include "sim/wording/narration.h"

static void add_value(Phrase *out, const Layout *layout, const FaultSpec *fault) {
    /* For this mode it is a mask of bits, and no value of the point. */
    if (strcmp(fault->mode->name, "corruption") == 0) {
        phrase_add(out, "%u", fault->value);
        return;
    }
    const uint32_t slot = fault_next_slot(layout, fault, 0);
    narrate_value(out, layout, wire_of(layout, fault->entity, slot), (uint16_t)fault->value);
}

static void add_setting(Phrase *out, const Layout *layout, const FaultSpec *fault,
                        Setting setting) {
    switch (setting) {
    case SETTING_VALUE:
        add_value(out, layout, fault);
        break;
    case SETTING_POINT:
        phrase_add(out, "%s", layout_point_at(layout, fault->entity, fault->slot)->name);
        break;
    case SETTING_FACING:
        phrase_add(out, "%s", DIRECTION_NAMES[fault->facing]);
        break;
    case SETTING_LAMP:
        phrase_add(out, "%s", LAMP_NAMES[fault->lamp]);
        break;
    case SETTING_DELAY:
    case SETTING_PERIOD:
        phrase_add(
            out, "%s",
            phrase_seconds(setting == SETTING_DELAY ? fault->delay_us : fault->period_us).text);
        break;
    case SETTING_AXLES:
        phrase_add(out, "%d", fault->axles);
        break;
    case SETTING_POSITION:
    case SETTING_LENGTH:
        phrase_add(out, "%g m", setting == SETTING_LENGTH ? fault->length_m : fault->position_m);
        break;
    default:
        phrase_add(out, "%g %s", fault->offset,
                   fault->mode->effect == FAULT_EFFECT_SPEED_OFFSET ? "m/s" : "m");
        break;
    }
}

void narrate_failure(Phrase *out, const Layout *layout, const FaultSpec *fault) {
    /* The catalogue's text has the default settings in brackets. */
    const char *text = fault->mode->description;
    for (const char *bracket; (bracket = strstr(text, " (")) != NULL;
         text = strchr(bracket, ')') + 1) {
        phrase_add(out, "%.*s", (int)(bracket - text), text);
    }
    phrase_add(out, "%s", text);
    if (fault_mode_takes(fault->mode, SETTING_FROM)) {
        phrase_add(out, ": %s (%s) in place of %s (%s)", ASPECT_NAMES[fault->to],
                   aspect_image((uint16_t)fault->to), ASPECT_NAMES[fault->from],
                   aspect_image((uint16_t)fault->from));
    }
    bool any = false;
    for (Setting setting = SETTING_TO + 1; setting < SETTING_COUNT; setting++) {
        if (fault_mode_takes(fault->mode, setting) &&
            (setting != SETTING_FACING || fault->facing != DIRECTION_NONE)) {
            phrase_add(out, "%s%s: ", any ? ", " : " (", SETTING_NAMES[setting]);
            add_setting(out, layout, fault, setting);
            any = true;
        }
    }
    phrase_add(out, "%s", any ? ")" : "");
}
