/* The signaller's panel: draws a frame and a journal on any canvas, and turns inputs into requests.
 * It knows no toolkit, clock or thread. */
#pragma once

#include "viz/panel/frame.h"
#include "viz/panel/journal.h"
#include "viz/surface/input.h"

/* The panel needs this many points. On a smaller canvas it is drawn smaller. */
enum { PANEL_MIN_WIDTH = 1040, PANEL_MIN_HEIGHT = 700 };

enum { COMMAND_SIZE = 256 };

typedef struct Panel Panel;

typedef struct {
    const char *title;
    int64_t recording_us; /* the length of the run that is replayed; NEVER for a live one */
    bool pause_on_violation;
    bool waits_for_finish; /* the run ends only on the operator's word */
    void (*describe)(const Layout *layout, const Event *event, char *text, size_t size);
} PanelSetup;

typedef enum { REQUEST_NONE, REQUEST_COMMAND, REQUEST_SEEK, REQUEST_SAVE } RequestKind;

/* What an input asks of the run. */
typedef struct {
    RequestKind kind;
    char command[COMMAND_SIZE]; /* an operator's command, as a line of text */
    int64_t at_us;              /* where a replay is to go */
} PanelRequest;

/* The journal and the setup's title must outlive the panel, which changes nothing in the journal
 * but acknowledgements. NULL if out of memory. */
Panel *panel_new(Journal *journal, const PanelSetup *setup);

/* Accepts NULL. */
void panel_destroy(Panel *self);

/* Draws everything. Flashing lamps are lit or not as `lamps_lit` says. */
void panel_draw(Panel *self, Canvas *canvas, const Frame *frame, bool lamps_lit);

/* Takes an input, with regard to the last picture, whose frame must still be valid. */
PanelRequest panel_input(Panel *self, UserInput input);

/* Shows a passing message, until the next one or NULL. */
void panel_notify(Panel *self, const char *text, bool is_trouble);

/* Brings a position into view. */
void panel_show_place(Panel *self, double at_m);

bool panel_pauses_on_violation(const Panel *self);
