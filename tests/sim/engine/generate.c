#include "tests/sim/engine/generate.h"

#include "sim/engine/chance.h"
#include "tests/trial.h"

uint32_t dice_roll(Dice *self, uint32_t least, uint32_t most) {
    const double draw = chance_draw(self->seed, "dice", self->draws++);
    return least + (uint32_t)((1 - draw) * (most - least + 1));
}

/* Returns the line's length in metres. */
static uint32_t add_blocks(Dice *dice, uint32_t count, uint32_t shortest_m, Phrase *out) {
    const uint32_t spread_m = dice_roll(dice, 0, 1) ? 100 : 2500;
    uint32_t total_m = 0;
    phrase_add(out, "  blocks:\n");
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t length_m = shortest_m + dice_roll(dice, 0, spread_m);
        total_m += length_m;
        phrase_add(out, "    - {length: %u m", length_m);
        if (dice_roll(dice, 0, 2) == 0) {
            phrase_add(out, ", gradient: %d permille", (int)dice_roll(dice, 0, 40) - 20);
        }
        if (dice_roll(dice, 0, 3) == 0) {
            phrase_add(out, ", speed_limit: %u km/h", dice_roll(dice, 20, 160));
        }
        phrase_add(out, "}\n");
    }
    return total_m;
}

static void add_crossings(Dice *dice, uint32_t length_m, Phrase *out) {
    phrase_add(out, "  crossings: [");
    uint32_t at_m = 0;
    for (uint32_t left = dice_roll(dice, 0, 4); left > 0; left--) {
        at_m += dice_roll(dice, 25, dice_roll(dice, 0, 1) ? 200 : 25 + length_m / 2);
        if (at_m + 20 > length_m) {
            break;
        }
        phrase_add(out, "{at: %u m, max_closed: never, red: %u s", at_m, dice_roll(dice, 0, 20));
        phrase_add(out, ", radio_delay: %u ms", dice_roll(dice, 10, 4000));
        phrase_add(out, ", secured_time: %u s", dice_roll(dice, 20, 300));
        phrase_add(out, ", transmissions: %u}, ", dice_roll(dice, 0, 3) == 0 ? 3 : 1);
    }
    phrase_add(out, "]\n");
}

static void add_trains(Dice *dice, uint32_t shortest_m, Phrase *out) {
    phrase_add(out, "trains:\n");
    for (uint32_t i = 0, count = dice_roll(dice, 1, 5); i < count; i++) {
        phrase_add(out, "  - {from: %s", dice_roll(dice, 0, 1) ? "West" : "East");
        phrase_add(out, ", depart: %u s", dice_roll(dice, 0, 1) ? 0 : dice_roll(dice, 0, 900));
        phrase_add(out, ", count: %u", dice_roll(dice, 1, 4));
        phrase_add(out, ", every: %u s", dice_roll(dice, 0, 120));
        phrase_add(out, ", length: %u m", dice_roll(dice, 10, shortest_m - 1));
        phrase_add(out, ", max_speed: %u km/h", dice_roll(dice, 20, 160));
        phrase_add(out, ", acceleration: 0.%u m/s2", dice_roll(dice, 25, 99));
        phrase_add(out, ", braking: 0.%u m/s2}\n", dice_roll(dice, 25, 99));
    }
}

/* Entry signals that hold trains on the line for long, and commands that cross the dispatcher's. */
static void add_script(Dice *dice, bool held, Phrase *out) {
    static const char *const WISHES[] = {"stop", "forward", "reverse"};
    phrase_add(out, "script: [");
    if (held) {
        phrase_add(out, "{at: %u s, do: entry West S2}, ", dice_roll(dice, 200, 2000));
        phrase_add(out, "{at: %u s, do: entry East S%u}, ", dice_roll(dice, 200, 2000),
                   2 + (uint32_t)dice->seed % 4);
    }
    for (uint32_t left = dice_roll(dice, 0, 3); left > 0; left--) {
        const uint32_t at_s = dice_roll(dice, 0, 1) ? 0 : dice_roll(dice, 0, 900);
        phrase_add(out, "{at: %u s, do: command West %s}, ", at_s, WISHES[dice_roll(dice, 0, 2)]);
        phrase_add(out, "{at: %u s, do: command East %s}, ", at_s, WISHES[dice_roll(dice, 0, 2)]);
    }
    phrase_add(out, "]\n");
}

void generate_railway(Dice *dice, Phrase *out) {
    const bool held = dice_roll(dice, 0, 2) == 0;
    const uint32_t shortest_m = dice_roll(dice, 0, 1) ? dice_roll(dice, 20, 200) : 800;
    const char *entry = held ? "S1" : "S2";
    phrase_add(out,
               "line:\n  stations: [{id: West, entry_aspect: %s}, {id: East, entry_aspect: %s}]\n",
               entry, entry);
    phrase_add(out, "  dispatcher: automatic\n  direction: %s\n",
               DIRECTION_NAMES[dice_roll(dice, 0, 2)]);
    phrase_add(out, "  aspects: %u\n", dice_roll(dice, 3, 4));
    phrase_add(out, "  sighting_distance: %u m\n", dice_roll(dice, 10, 800));
    add_crossings(dice, add_blocks(dice, dice_roll(dice, 1, 12), shortest_m, out), out);
    add_trains(dice, shortest_m, out);
    add_script(dice, held, out);
}

static FaultSpec pick_fault(Dice *dice, const Layout *layout) {
    for (;;) {
        const FaultMode *mode = &CATALOGUE[dice_roll(dice, 0, CATALOGUE_SIZE - 1)];
        const uint32_t entity = dice_roll(dice, 0, layout_train(layout, layout->train_count) - 1);
        const uint32_t slot =
            mode->part == PART_POINT ? dice_roll(dice, 0, BLOCK_SLOT_COUNT - 1) : 0;
        if (part_belongs(layout, mode->part, entity) &&
            (mode->part != PART_POINT ||
             (slot != BLOCK_HEARTBEAT && layout_point_at(layout, entity, slot)->name != NULL))) {
            return fault_default(layout, mode, entity, slot);
        }
    }
}

void generate_faults(Dice *dice, const char *railway, uint32_t count, bool occurring, Phrase *out) {
    Trial *trial = trial_start(railway);
    for (uint32_t i = 0; i < count; i++) {
        const FaultSpec fault = pick_fault(dice, trial->layout);
        char target[2 * NAME_SIZE];
        fault_target(trial->layout, &fault, target, sizeof target);
        phrase_add(out, "{id: %c%u, target: %s, mode: %s", occurring ? 'F' : 'D', i, target,
                   fault.mode->name);
        if (fault_mode_takes(fault.mode, SETTING_FROM)) {
            const uint32_t from = dice_roll(dice, 0, 5);
            phrase_add(out, ", from: S%u, to: S%u", from, (from + dice_roll(dice, 1, 5)) % 6);
        }
        if (fault_mode_takes(fault.mode, SETTING_PERIOD)) {
            phrase_add(out, ", period: 7 s");
        }
        if (occurring && dice_roll(dice, 0, 1)) {
            phrase_add(out, ", rate: 10 /h, for: %u s", dice_roll(dice, 1, 100));
        } else if (occurring) {
            phrase_add(out, ", at: %u s", dice_roll(dice, 0, 600));
        }
        phrase_add(out, "}, ");
    }
    trial_end(trial);
}
