/* Draws on a canvas in points. Text is always given a box, and never leaves it. */
#pragma once

#include "viz/panel/theme.h"
#include "viz/surface/canvas.h"

/* Room for any one text. */
enum { LINE_SIZE = 1024 };

typedef struct {
    Canvas *canvas;
    double scale; /* pixels to the point */
    Box clip;
    Spot pointer;
    char tip[LINE_SIZE]; /* about what is under the pointer, such as a text that was cut short */
} Pen;

typedef enum { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT } Align;

typedef struct {
    double size;
    bool bold;
    Colour colour;
    Align align;
} Style;

/* A word on a coloured ground. */
typedef struct {
    const char *text;
    Colour ground;
    Colour ink;
} Chip;

/* From now on, draws only within the box. Returns the one that it drew within before. */
Box pen_clip(Pen *self, Box box);

/* Whether the pointer is on a part of the box that shows. */
bool pen_is_pointed_at(const Pen *self, Box box);

/* Makes the text the tip, if the pointer is on the box. */
void pen_tip(Pen *self, Box box, const char *text);

void pen_box(const Pen *self, Box box, double radius, Colour colour);

/* A box with a border, which lies inside it. */
void pen_framed_box(const Pen *self, Box box, double radius, Colour border, Colour ground);

/* A box's four sides. */
void pen_outline(const Pen *self, Box box, double thickness, Colour colour);

void pen_disc(const Pen *self, Spot centre, double radius, Colour colour);

void pen_line(const Pen *self, Spot from, Spot to, double thickness, Colour colour);

/* A triangle with its tip at `tip`, pointing right if `length` is positive and else left. */
void pen_arrowhead(const Pen *self, Spot tip, double length, double height, Colour colour);

/* A box with a pointed end: the right one if `nose` is positive, and else the left. */
void pen_nosed_box(const Pen *self, Box box, double nose, Colour colour);

double pen_text_width(const Pen *self, Style style, const char *text);

/* Writes one line at half the box's height, cut short with an ellipsis if it is too wide. */
void pen_text(Pen *self, Box box, Style style, const char *text);

/* As pen_text, at the box's left end (its right end for ALIGN_RIGHT), and takes the text's width
 * and then `gap` off the box. */
void pen_flow(Pen *self, Box *box, Style style, const char *text, double gap);

/* The height of the text when it is broken at spaces into lines of that width. */
double pen_paragraph_height(const Pen *self, double width, Style style, const char *text);

/* Writes as many such lines as fit the box. */
void pen_paragraph(Pen *self, Box box, Style style, const char *text);

/* Fills the box with the chip, in bold text of that size. */
void pen_chip(Pen *self, Box box, double size, Chip chip);

/* As pen_chip, at its own width at the box's left end, and takes that and a gap off the box. */
void pen_flow_chip(Pen *self, Box *box, double size, Chip chip);

/* The width that the chip needs. */
double pen_chip_width(const Pen *self, double size, Chip chip);
