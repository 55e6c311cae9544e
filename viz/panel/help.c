/* The keys, and what the signs mean. */
#include "viz/panel/panel_private.h"

enum {
    HELP_WIDTH = 900,
    HELP_HEIGHT = 470,
    HELP_ROW_HEIGHT = 25,
    KEYS_WIDTH = 110,
    SIGN_WIDTH = 44
};

static const struct {
    const char *sign;
    Colour colour;
    const char *meaning;
} LEGEND[] = {
    {"━━", COLOUR_OCCUPIED, "Thick track: a train is in the block, in truth"},
    {"IN", COLOUR_TEXT, "Its detector says occupied (OUT clear, INO cannot tell)"},
    {"▶", COLOUR_TRACK, "The direction that is set"},
    {"━┫", COLOUR_TRAIN, "How far a train would run if it braked now"},
    {"≠", COLOUR_DISAGREEMENT, "Equipment that disagrees with the truth"},
    {"⚡", COLOUR_WARNING, "A fault is present, or a point is forced"},
    {"⚠", COLOUR_ALARM, "An alarm from a controller, or a disturbance"},
    {"✕", COLOUR_BAD_TEXT, "A violation of an invariant"},
    {"▣", COLOUR_BENCH, "A controller on the bench, with its round trip"},
    {"S1", COLOUR_LAMP_RED, "Stop: the lamp nearest the mast (S0, dark, is stop too)"},
    {"S5", COLOUR_LAMP_ORANGE, "Next signal at stop: the middle lamp"},
    {"S4", COLOUR_LAMP_ORANGE, "Next signal restricts speed: that lamp, flashing"},
    {"S3", COLOUR_LAMP_GREEN, "Two blocks clear: the far lamp, flashing"},
    {"S2", COLOUR_LAMP_GREEN, "Line speed: the far lamp"},
};

void help_draw(Panel *self, Box box) {
    Pen *pen = &self->pen;
    pen_box(pen, box, 0, colour_faded(COLOUR_INK, 0.7));
    widget_hit_area(self, box, (Action){.kind = ACTION_DISMISS});
    box = box_around(box_centre(box), HELP_WIDTH, HELP_HEIGHT);
    pen_framed_box(pen, box, 10, COLOUR_RULE, COLOUR_CARD);
    box = box_inset(box, 26, 16);
    pen_text(pen, box_cut_bottom(&box, 30), TEXT(SIZE_BODY, COLOUR_QUIET_TEXT),
             "Click a signal, block, crossing, station or train for its I/O, commands and failure "
             "modes. Point at a short text to read all of it.");
    Box keys = box_cut_left(&box, box.width / 2);
    pen_text(pen, box_cut_top(&keys, 32), BOLD(SIZE_HEADING, COLOUR_TEXT), "Keys");
    for (const KeyBinding *binding = KEY_BINDINGS; binding < KEY_BINDINGS + KEY_BINDING_COUNT;
         binding++) {
        if (binding->keys != NULL) {
            Box row = box_cut_top(&keys, HELP_ROW_HEIGHT);
            pen_text(pen, box_cut_left(&row, KEYS_WIDTH), BOLD(SIZE_BODY, COLOUR_BENCH),
                     binding->keys);
            pen_text(pen, row, TEXT(SIZE_BODY, COLOUR_TEXT), binding->meaning);
        }
    }
    pen_text(pen, box_cut_top(&box, 32), BOLD(SIZE_HEADING, COLOUR_TEXT), "Signs");
    for (size_t i = 0; i < COUNT_OF(LEGEND); i++) {
        Box row = box_cut_top(&box, HELP_ROW_HEIGHT);
        pen_text(pen, box_cut_left(&row, SIGN_WIDTH), BOLD(SIZE_HEADING, LEGEND[i].colour),
                 LEGEND[i].sign);
        pen_text(pen, row, TEXT(SIZE_BODY, COLOUR_TEXT), LEGEND[i].meaning);
    }
}
