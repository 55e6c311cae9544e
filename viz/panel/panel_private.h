/* The panel's state, and how its parts call one another. Nothing outside viz/panel includes this.
 *
 * Each picture is drawn afresh, and whatever can be clicked registers a hit area as it is drawn, so
 * the picture and the hit test cannot differ. */
#pragma once

#include "viz/panel/panel.h"
#include "viz/panel/pen.h"
#include "viz/panel/schematic.h"
#include "viz/panel/short_text.h"

typedef struct {
    uint32_t entity; /* NO_INDEX: nothing is selected */
    Part part;
    uint32_t slot; /* of PART_POINT */
} Selection;

typedef enum {
    LIST_INVARIANTS,
    LIST_FAULTS,
    LIST_ALARMS,
    LIST_DEVICES,
    LIST_LOG,
    LIST_POINTS,
    LIST_MODES,
    LIST_COUNT
} List;

typedef enum {
    ACTION_NONE,
    ACTION_COMMAND,
    ACTION_SELECT,
    ACTION_SHOW, /* selects, and brings into view */
    ACTION_DISMISS,
    ACTION_HELP,
    ACTION_SAVE,
    ACTION_PAUSE,
    ACTION_STEP,        /* amount: -1 for back */
    ACTION_SPEED,       /* amount: notches faster */
    ACTION_ZOOM,        /* amount: notches closer; 0 for the whole line */
    ACTION_PAN,         /* amount: widths of the view to the right */
    ACTION_FOLLOW,      /* the selected train, or else the next */
    ACTION_SKIP,        /* amount: seconds on */
    ACTION_INCIDENT,    /* amount: 1 for the next, -1 for the previous */
    ACTION_ACKNOWLEDGE, /* amount: how many */
    ACTION_HOLD,        /* whether a violation pauses the run */
    ACTION_NEXT_ASPECT, /* amount: the Setting, `from` or `to` */
    ACTION_SCROLL,      /* amount: the List */
    ACTION_DRAG_LINE,
    ACTION_DRAG_OVERVIEW,
    ACTION_DRAG_TIMELINE,
    ACTION_COUNT
} ActionKind;

typedef struct {
    ActionKind kind;
    double amount;
    Selection selection;
    char command[COMMAND_SIZE];
} Action;

typedef struct {
    Box box;
    Action action;
} HitArea;

enum { MAX_HIT_AREAS = 1024 };

struct Panel {
    const Layout *layout;
    Journal *journal;
    PanelSetup setup;

    /* What the operator has chosen. */
    double zoom;
    double left_m;          /* the position at the left edge of the line's view */
    double wanted_m;        /* a position to bring to the middle in the next picture, or NAN */
    uint32_t wanted_entity; /* likewise, or NO_INDEX */
    uint32_t followed;      /* a body, or NO_INDEX */
    Selection selection;
    Aspect aspects[2];         /* by Setting: `from` and `to`, for the modes that need them */
    double scroll[LIST_COUNT]; /* rows */
    size_t log_end;            /* while the log is scrolled back: the entries it had */
    bool shows_help;
    ActionKind dragging;
    char notice[LINE_SIZE];
    bool notice_is_trouble;

    /* The last picture. */
    const Frame *frame;
    bool lamps_lit;
    Pen pen;
    Schematic schematic;
    Box line_box;
    double line_shift; /* from an x of the schematic to one of the panel */
    Box overview_box;  /* the track in it */
    Box timeline_box;  /* the scale in it */
    HitArea hit_areas[MAX_HIT_AREAS];
    uint32_t hit_area_count;
};

#define TEXT(size, colour) ((Style){size, false, colour, ALIGN_LEFT})
#define BOLD(size, colour) ((Style){size, true, colour, ALIGN_LEFT})

static inline Style aligned(Style style, Align align) {
    style.align = align;
    return style;
}

static inline bool panel_is_replay(const Panel *self) {
    return self->setup.recording_us != NEVER;
}

/* Whether commands can reach the railway. */
static inline bool panel_is_live(const Panel *self) {
    return !panel_is_replay(self) && self->frame->started && !self->journal->has_verdict;
}

/* Whether the violation has happened by the time of the picture. A live journal may be ahead. */
static inline bool panel_has_reached(const Panel *self, const Violation *violation) {
    return !panel_is_replay(self) || violation->at_us <= self->frame->now_us;
}

static inline bool panel_is_pending(const Panel *self, const Violation *violation) {
    return !violation->acknowledged && panel_has_reached(self, violation);
}

/* ---- widgets.c */

enum { ROW_HEIGHT = 19, BUTTON_HEIGHT = 26, GAP = 8 };

typedef struct {
    const char *label;
    Action action; /* ACTION_NONE greys it out */
    Colour ground; /* 0 for the usual one */
} Button;

/* The rows of a list that are in view. */
typedef struct {
    Box box;
    double row_height;
    uint32_t next;
    uint32_t end;
} VisibleRows;

void widget_hit_area(Panel *self, Box box, Action action);

/* Selects that part of the entity; with PART_COUNT, its first. */
Action action_select(const Panel *self, ActionKind kind, uint32_t entity, Part part);

/* An operator's command; ACTION_NONE unless the run is live. */
Action action_command(const Panel *self, const char *verb, const char *subject, const char *value);

void widget_button(Panel *self, Box box, const Button *button);

double widget_button_width(const Panel *self, const char *label);

/* Draws a button at one end of a bar, and takes its room off the bar. */
void widget_flow_button(Panel *self, Box *bar, Align end, const Button *button);

/* Draws a card with a title and a remark (or NULL), and returns the room in it. */
Box widget_card(Panel *self, Box box, const char *title, const char *remark);

/* Sets up a list that scrolls, or writes `if_empty` if it has no rows. */
VisibleRows widget_list(Panel *self, Box box, List list, uint32_t count, double row_height,
                        const char *if_empty);

/* Whether row number `index` is the next one in view; if so, `row` is its box. */
bool visible_rows_take(VisibleRows *self, uint32_t index, Box *row);

/* Makes a row of a list show its entity when clicked. Takes NO_INDEX too. */
void widget_row_link(Panel *self, Box row, uint32_t entity, Part part);

/* ---- camera.c: which part of the line is in view */

/* Arranges the schematic for the line's box, and follows a train. */
void camera_settle(Panel *self, Box line_box);

void camera_pan(Panel *self, double points);

/* Multiplies the zoom, keeping in place what is at `x`. */
void camera_zoom(Panel *self, double factor, double x);

static inline double camera_x(const Panel *self, double at_m) {
    return schematic_x(&self->schematic, at_m) + self->line_shift;
}

static inline double camera_position_m(const Panel *self, double x) {
    return schematic_position_m(&self->schematic, x - self->line_shift);
}

/* ---- The line's parts, which lie in bands from top to bottom */

typedef struct {
    Box ruler;
    Box radio;
    Box labels;
    Box track; /* which runs through its middle, between the signals */
    Box markers;
    Box plates;
    Box flags;
} Bands;

double line_height(const Panel *self);
void line_draw(Panel *self, Box box);

/* `x` is where it stands, and `side` is whose trains obey it. */
void signal_draw(Panel *self, const Bands *bands, double x, Side side, uint32_t wire);
void crossing_draw(Panel *self, const Bands *bands, const Tile *tile);
void plate_draw(Panel *self, const Bands *bands, double left, double right, uint32_t controller);
void markers_draw(Panel *self, const Bands *bands);
void radio_draw(Panel *self, const Bands *bands);
void labels_draw(Panel *self, const Bands *bands);
void trains_draw(Panel *self, const Bands *bands);

/* ---- The other parts */

void header_draw(Panel *self, Box box);
void banner_draw(Panel *self, Box box);
void overview_draw(Panel *self, Box box);
void timeline_draw(Panel *self, Box box);
void invariants_draw(Panel *self, Box box);
void status_cards_draw(Panel *self, Box box);
void log_draw(Panel *self, Box box);
void diagram_draw(Panel *self, Box box);
void inspector_draw(Panel *self, Box box);
void facts_draw(Panel *self, Box box);
void modes_draw(Panel *self, Box box);
void help_draw(Panel *self, Box box);

Chip verdict_chip(const Journal *journal);

/* The button that ends a present fault, as its chart allows. */
Button modes_ending_button(const Panel *self, const FaultSpec *fault);

/* A train's state in a word or two, such as its speed. */
const char *trains_describe(const BodyFrame *body, ShortText *words);

/* A round step, one of 1, 2 and 5 times a power of ten, that is no less than `least`. */
double round_step(double least);

/* A round span of time, in the same way. */
int64_t round_step_us(double least_us);

/* ---- actions.c */

typedef struct {
    uint32_t key;
    ActionKind action;
    double amount;
    const char *keys; /* as the help names this row's key and those of the rows up to the next */
    const char *meaning;
} KeyBinding;

extern const KeyBinding KEY_BINDINGS[];
extern const size_t KEY_BINDING_COUNT;
