/* Faults: the catalogue of what can fail, and one fault as a scenario declares it.
 *
 * A fault's chart says when it is present; its mode says what its component does meanwhile. */
#pragma once

#include "plant/track/layout.h"

typedef enum {
    CHART_TRANSIENT,
    CHART_PERSISTENT,
    CHART_UNTIL_MAINTENANCE,
    CHART_MINIMUM_DURATION
} Chart;

/* Bit sets of EntityKind: those that have a part. */
typedef enum {
    OWNER_BLOCK = 1 << ENTITY_BLOCK,
    OWNER_STATION = 1 << ENTITY_STATION,
    OWNER_CROSSING = 1 << ENTITY_CROSSING,
    OWNER_TRAIN = 1 << ENTITY_TRAIN,
    OWNER_CONTROLLER = OWNER_BLOCK | OWNER_STATION | OWNER_CROSSING | 1 << ENTITY_LINESIDE,
} Owner;

typedef enum {
    PART_DETECTOR,
    PART_SIGNAL,
    PART_BLOCK_CONTROLLER,
    PART_TRACK,
    PART_LINK,
    PART_BARRIER,
    PART_CROSSING_CONTROLLER,
    PART_SENSOR,
    PART_RADIO,
    PART_BRAKE,
    PART_ODOMETER,
    PART_COUPLING,
    PART_STATION,
    PART_BUS,
    PART_POINT,
    PART_COUNT
} Part;

typedef struct {
    Owner owner;
    bool repaired_by_office; /* so an analysis does not choose when */
    const char *name;        /* what follows the dot in a target; NULL if nothing fixed does */
    const char *pattern;     /* for listings */
} PartSpec;

/* Modes that the mechanics ask about by name. Modes that only change wires need none. */
typedef enum {
    FAULT_EFFECT_NONE,
    FAULT_EFFECT_MISCOUNT,
    FAULT_EFFECT_BROKEN_RAIL,
    FAULT_EFFECT_FAILS_CLOSE,
    FAULT_EFFECT_UNASKED_OPEN,
    FAULT_EFFECT_BARRIER_STUCK,
    FAULT_EFFECT_FAULTY_SECURED,
    FAULT_EFFECT_FALSE_PASSAGE,
    FAULT_EFFECT_MISSED_PASSAGE,
    FAULT_EFFECT_LOSS,
    FAULT_EFFECT_DELAY,
    FAULT_EFFECT_REPETITION,
    FAULT_EFFECT_RESEQUENCING,
    FAULT_EFFECT_CORRUPTION,
    FAULT_EFFECT_MASQUERADE,
    FAULT_EFFECT_BRAKE_FAILS,
    FAULT_EFFECT_POSITION_OFFSET,
    FAULT_EFFECT_SPEED_OFFSET,
    FAULT_EFFECT_PARTS,
    FAULT_EFFECT_WRONG_COMMAND,
    FAULT_EFFECT_OUTAGE,
} FaultEffect;

/* Bit numbers for the settings that a mode takes. */
typedef enum {
    SETTING_FROM,
    SETTING_TO,
    SETTING_VALUE,
    SETTING_POINT,
    SETTING_FACING,
    SETTING_LAMP,
    SETTING_DELAY,
    SETTING_PERIOD,
    SETTING_AXLES,
    SETTING_POSITION,
    SETTING_LENGTH,
    SETTING_OFFSET,
    SETTING_COUNT
} Setting;

typedef enum { LAMP_PROCEED, LAMP_RED, LAMP_GREEN, LAMP_ORANGE } Lamp;

/* Wires that a mode taps on a controller of any type. */
typedef enum {
    TAPS_INPUTS = 1 << 0,  /* but `run` */
    TAPS_OUTPUTS = 1 << 1, /* but the heartbeat */
    TAPS_ALIVE = 1 << 2,   /* those that are POINT_SAYS_ALIVE */
} TapGroup;

/* What a search may take for granted about a mode. Each is safe to leave out, at a cost in time. */
typedef enum {
    /* Its effect reads no state that is declared as history, and of its chart only `present` and
     * `flipped`; see state_type.h. */
    PROMISE_READS_NO_HISTORY = 1 << 0,
    /* Its filter, if it has one, does not read TapState.held. */
    PROMISE_IGNORES_HELD = 1 << 1,
    /* Its coming and going do nothing of themselves, such as a pulse or the start of a timer. */
    PROMISE_ONLY_PRESENCE_COUNTS = 1 << 2,
    /* It hides or undoes no other fault, unless that has the same effect or taps the same wire. */
    PROMISE_HIDES_NO_OTHER = 1 << 3,
} ModePromise;

typedef struct TappedWire TappedWire;

typedef struct {
    Part part;
    const char *name;
    const char *description; /* in words, with default settings in brackets */
    const char *published;   /* its name in the literature, or NULL */
    uint32_t settings;       /* bit set of Setting */
    uint16_t promises;       /* bit set of ModePromise */
    /* The wires that its filter taps. With neither of these, the fault's own `slot`. */
    uint16_t taps;         /* bit set of TapGroup */
    const uint32_t *slots; /* ending in NO_INDEX; or NULL */
    FaultEffect effect;
    struct {
        uint16_t from;
        uint16_t to; /* also the default `value` */
    } preset;
    /* What a tapped wire carries while the fault is present. */
    uint16_t (*filter)(Plant *plant, const TappedWire *tapped);
    /* What happens when the chart changes, either way, besides the wires being refreshed. */
    void (*changed)(Plant *plant, uint32_t fault);
    /* What happens when the fault's own timer runs out. */
    void (*expired)(Plant *plant, uint32_t fault);
} FaultMode;

struct FaultSpec {
    char id[2 * NAME_SIZE];
    const FaultMode *mode;
    uint32_t entity;
    Chart chart;
    int64_t minimum_us; /* for CHART_MINIMUM_DURATION */

    /* Settings; a mode reads only its own. */
    uint32_t from;
    uint32_t to;
    uint32_t value;
    uint32_t slot;
    Direction facing; /* none: both of a block's signals */
    Lamp lamp;
    int64_t delay_us;
    int64_t period_us;
    int32_t axles;
    double position_m; /* from the start of the block */
    double length_m;
    double offset; /* m or m/s, what the odometer adds to the truth */

    uint32_t wagons; /* derived: the body that a coupling fault sets loose */
};

extern const PartSpec PARTS[PART_COUNT];
extern const FaultMode CATALOGUE[];
extern const uint32_t CATALOGUE_SIZE;

/* Names indexed by value, ending in NULL. */
extern const char *const CHART_NAMES[];
extern const char *const SETTING_NAMES[];
extern const char *const LAMP_NAMES[];

/* Whether the entity has that part. */
bool part_belongs(const Layout *layout, Part part, uint32_t entity);

/* A persistent fault with the mode's default settings. `slot` is for the modes that act on one
 * point. */
FaultSpec fault_default(const Layout *layout, const FaultMode *mode, uint32_t entity,
                        uint32_t slot);

/* The first slot of its entity, from `slot` on, that the fault taps; or NO_INDEX. */
uint32_t fault_next_slot(const Layout *layout, const FaultSpec *self, uint32_t slot);

/* Whether two faults tap one wire. */
bool faults_share_wire(const Layout *layout, const FaultSpec *a, const FaultSpec *b);

/* Writes its target as a scenario would, such as "B2.detector". */
void fault_target(const Layout *layout, const FaultSpec *self, char *text, size_t size);

static inline bool fault_mode_promises(const FaultMode *self, ModePromise promise) {
    return (self->promises & promise) != 0;
}

static inline bool fault_mode_takes(const FaultMode *self, Setting setting) {
    return ((self->settings >> setting) & 1U) != 0;
}
