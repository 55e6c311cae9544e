/* Trains on the track, and above it their labels and those of violations. */
#include "viz/panel/label_row.h"
#include "viz/panel/panel_private.h"

enum { BODY_HEIGHT = 14, BODY_MIN_LENGTH = 9, NOSE_LENGTH = 6, LABEL_MAX_WIDTH = 150 };

const char *trains_describe(const BodyFrame *body, ShortText *words) {
    if (body->phase == PHASE_WRECKED) {
        return "wrecked";
    }
    if (body->speed_mps == 0) {
        return body->tripped ? "tripped" : "standing";
    }
    const char *trend = body->activity == EVENT_ACCELERATES ? " ↗" : "";
    return short_text_print(words, "%.0f km/h%s", body->speed_mps * 3.6,
                            body->activity == EVENT_BRAKES ? " ↘" : trend);
}

static Colour colour_of(const Panel *self, const BodyFrame *body) {
    if (body->phase == PHASE_WRECKED) {
        return COLOUR_BAD_TEXT;
    }
    return body->body < self->layout->train_count ? COLOUR_TRAIN : COLOUR_WARNING;
}

static Action select_body(const Panel *self, const BodyFrame *body) {
    return action_select(self, ACTION_SELECT, layout_train(self->layout, body->body), PART_BRAKE);
}

static void draw_body(Panel *self, double y, const BodyFrame *body) {
    const Pen *pen = &self->pen;
    const double sign = self->layout->trains[body->body].from == SIDE_FIRST ? 1 : -1;
    const double front = camera_x(self, body->front_m);
    const double length = fmax(fabs(front - camera_x(self, body->rear_m)), BODY_MIN_LENGTH);
    const double reach = isnan(body->reach_m) ? front : camera_x(self, body->reach_m);
    if (fabs(reach - front) > 3) {
        pen_box(pen, (Box){fmin(front, reach), y - 7, fabs(reach - front), 14}, 0,
                colour_faded(COLOUR_TRAIN, 0.16));
        pen_box(pen, box_around((Spot){reach, y}, 1.5, 18), 0, colour_faded(COLOUR_TRAIN, 0.8));
    }
    const double nose = body->body < self->layout->train_count ? NOSE_LENGTH : 0;
    const Box whole = box_around((Spot){front - sign * length / 2, y}, length, BODY_HEIGHT);
    pen_nosed_box(pen, box_inset(whole, -1.5, -1.5), sign * nose, COLOUR_INK);
    pen_nosed_box(pen, whole, sign * nose, colour_of(self, body));
    widget_hit_area(self, box_inset(whole, -3, -3), select_body(self, body));
}

void trains_draw(Panel *self, const Bands *bands) {
    for (uint32_t i = 0; i < self->frame->body_count; i++) {
        draw_body(self, box_centre(bands->track).y, &self->frame->bodies[i]);
    }
}

typedef struct {
    ShortText name;
    ShortText state;
    Colour ground;
    Colour border;
    Colour ink;
    Action action;
} TrainLabel;

static bool has_fault(const Panel *self, uint32_t entity) {
    for (uint32_t i = 0; i < self->frame->fault_count; i++) {
        if (self->layout->faults[self->frame->faults[i].fault].entity == entity) {
            return true;
        }
    }
    return false;
}

static TrainLabel tag_of_body(const Panel *self, const BodyFrame *body) {
    const uint32_t entity = layout_train(self->layout, body->body);
    const bool faulty = has_fault(self, entity);
    TrainLabel tag = {.ground = self->selection.entity == entity ? COLOUR_SELECTION : COLOUR_PLATE,
                      .border = faulty ? COLOUR_WARNING : COLOUR_RULE,
                      .ink = faulty ? COLOUR_WARNING : colour_of(self, body),
                      .action = select_body(self, body)};
    ShortText state;
    short_text_print(&tag.name, "%s%s%s", self->followed == body->body ? "◎ " : "",
                     faulty ? "⚡" : "", layout_name(self->layout, entity));
    short_text_print(&tag.state, "%s%s", trains_describe(body, &state),
                     isnan(body->reach_m) ? ", no brakes" : "");
    return tag;
}

/* One tag stands for all the pending violations of an entity, and names the last. */
static TrainLabel tag_of_violation(const Panel *self, const Violation *last) {
    const Journal *journal = self->journal;
    TrainLabel tag = {.ground = COLOUR_VIOLATION,
                      .border = COLOUR_VIOLATION,
                      .ink = COLOUR_TRAIN,
                      .action = action_select(self, ACTION_SELECT, last->entity, PART_COUNT)};
    size_t count = 0;
    for (const Violation *other = journal->violations.items; other <= last; other++) {
        count += other->entity == last->entity && panel_is_pending(self, other);
    }
    short_text_print(&tag.name, count > 1 ? "✕ %zu violations" : "✕ %zu violation", count);
    short_text_print(&tag.state, "%s", journal->invariants.items[last->invariant]);
    return tag;
}

/* Labels are numbered as the frame's bodies, and after them the journal's violations. */
static TrainLabel tag_of(const Panel *self, uint32_t item) {
    const uint32_t bodies = self->frame->body_count;
    return item < bodies ? tag_of_body(self, &self->frame->bodies[item])
                         : tag_of_violation(self, &self->journal->violations.items[item - bodies]);
}

static void add_tag(const Panel *self, LabelRow *label_row, uint32_t item, double at_m,
                    double least_width) {
    const double x = camera_x(self, at_m);
    if (x >= label_row->left && x <= label_row->right &&
        label_row->used < label_row->right - label_row->left - LABEL_MAX_WIDTH) {
        const TrainLabel tag = tag_of(self, item);
        const double width = fmax(pen_text_width(&self->pen, BOLD(SIZE_BODY, 0), tag.name.text),
                                  pen_text_width(&self->pen, TEXT(SIZE_SMALL, 0), tag.state.text));
        label_row_add(label_row, item, x, clamped(width + 10, least_width, LABEL_MAX_WIDTH));
    }
}

static bool is_tagged(const Panel *self, const LabelRow *label_row, uint32_t entity) {
    for (uint32_t i = 0; i < label_row->count; i++) {
        if (self->journal->violations.items[label_row->labels[i].item - self->frame->body_count]
                .entity == entity) {
            return true;
        }
    }
    return false;
}

static void draw_tag(Panel *self, const Bands *bands, const Label *label) {
    Pen *pen = &self->pen;
    const TrainLabel tag = tag_of(self, label->item);
    const Box box = {label->x, bands->labels.y + 2, label->width, bands->labels.height - 2};
    const Spot knee = {label->anchor_x, box_bottom(box) + 9};
    const bool is_body = label->item < self->frame->body_count;
    const Colour leader = is_body ? COLOUR_TRACK : COLOUR_OCCUPIED;
    pen_line(pen, (Spot){clamped(knee.x, box.x + 6, box_right(box) - 6), box_bottom(box) - 1}, knee,
             1.2, leader);
    pen_line(pen, knee, (Spot){knee.x, box_centre(bands->track).y}, 1.2, leader);
    pen_framed_box(pen, box, 5, tag.border, tag.ground);
    Box lines = box_inset(box, 4, 2);
    pen_text(pen, box_cut_top(&lines, 16), aligned(BOLD(SIZE_BODY, tag.ink), ALIGN_CENTRE),
             tag.name.text);
    pen_text(pen, lines, aligned(TEXT(SIZE_SMALL, COLOUR_TEXT), ALIGN_CENTRE), tag.state.text);
    widget_hit_area(self, box, tag.action);
}

void labels_draw(Panel *self, const Bands *bands) {
    enum { STEADY_WIDTH = 78 }; /* whatever the speed */
    const Frame *frame = self->frame;
    LabelRow label_row = {.left = bands->labels.x, .right = box_right(bands->labels)};
    for (uint32_t i = (uint32_t)self->journal->violations.count; i-- > 0;) {
        const Violation *violation = &self->journal->violations.items[i];
        if (panel_is_pending(self, violation) && violation->entity != NO_INDEX &&
            !isnan(violation->at_m) && !is_tagged(self, &label_row, violation->entity)) {
            add_tag(self, &label_row, frame->body_count + i, violation->at_m, 0);
        }
    }
    for (uint32_t i = 0; i < frame->body_count; i++) {
        add_tag(self, &label_row, i, (frame->bodies[i].front_m + frame->bodies[i].rear_m) / 2,
                STEADY_WIDTH);
    }
    label_row_pack(&label_row);
    for (uint32_t i = 0; i < label_row.count; i++) {
        draw_tag(self, bands, &label_row.labels[i]);
    }
}
