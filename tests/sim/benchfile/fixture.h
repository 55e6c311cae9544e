/* Loads bench files from text, for a line of B1 to B3, West, East, X1 and a forward train T1. */
#pragma once

#include <criterion/criterion.h>

#include "sim/benchfile/benchfile.h"

/* The first five lines of a bench file, to which a test adds the device's other keys. */
#define DEVICE "format: 1\ndevices:\n- name: plc1\n  controls: [B2]\n  tcp: 127.0.0.1:5020\n"

/* Seven lines, to which a test adds points. */
#define POINTS DEVICE "  points:\n    B2.aspect_forward: holding 900\n"

/* A bench file of devices in flow style; the first is on line 3. */
#define DEVICES(first) "format: 1\ndevices:\n- {name: a, controls: B1, " first "}\n"

const Layout *fixture_line(void);

typedef struct {
    const char *text;
    const char *message; /* a part of it */
} Refusal;

/* Valid until the next call; the test fails unless the text loads. */
const Bench *load(const char *text);

void expect_refusal(const char *text, const char *message);
void expect_refusals(const Refusal *refusals, size_t count);

/* The point of the last bench's first device must be at `address`; NULL for not wired. */
void expect_point(const char *name, const char *address);
