/* What the evidence of an FMEA on a bench holds beyond that of one at a desk: what each case and
 * each row rests on, whose hazards they show, and the requirements that the devices broke. */
#pragma once

#include "sim/evidence/campaign.h"

/* What a case's result rests on. */
typedef enum {
    BASIS_WHOLE,     /* it ran on the bench, from start to end */
    BASIS_SHORTENED, /* it ran there, without the waits in which no device had anything to do */
    BASIS_INFERRED,  /* to the devices it is the same as another case that ran there */
    BASIS_UNREACHED, /* to the devices it is the same as the run without faults */
    BASIS_COUNT
} CaseBasis;

/* As the evidence has them; ends in NULL. */
extern const char *const BASIS_NAMES[];

#define BASELINE_RUN "baseline"
#define CHECK_RUN "check" /* of the bench's health; it has no evidence of its own */

/* Where in a campaign a run belongs. Both numbers are 0 for one without faults. */
typedef struct {
    uint32_t row;
    uint32_t number;
} CasePlace;

/* Lists of hazards are joined by ", ", and NULL if empty. */
typedef struct {
    CasePlace place;
    CaseBasis basis;
    const char *run;            /* that it rests on: a name in the table `runs` */
    int64_t bench_us;           /* simulated time that the devices spent on it */
    const char *design_hazards; /* which the reference controllers reach in this case too */
    const char *device_hazards; /* which they do not */
} BenchCase;

/* The first breach of one requirement by one controller, in a case or in a row. */
typedef struct {
    CasePlace place;
    const char *run;
    const char *requirement;
    const char *class_; /* "safety" or "function" */
    const char *controller;
    int64_t at_us;
    const char *message;
    uint32_t cases; /* when it is read: how many have such a breach */
} CaseBreach;

typedef struct {
    uint32_t row;
    const char *text; /* what ran on the devices, and what was inferred */
    uint32_t cases[BASIS_COUNT];
    int64_t bench_us;
    const char *hazard_origin;  /* "device" if any hazard is the devices' own, "design", or NULL */
    const char *device_hazards; /* as in BenchCase */
} BenchRow;

/* Creates the tables, unless they are there. */
void bench_cases_create(Sql *sql);

/* Evidence from a desk has no such tables, nor has the earliest from a bench. */
bool bench_cases_are_listed(Sql *sql);

/* For a reader: gives evidence that lacks the tables empty ones, outside the file, and adds the
 * view `row_breaches`. That has the first breach of each requirement by each controller in each
 * row, with the number of `cases` that have one. */
void bench_cases_supply(Sql *sql);

void bench_cases_add(Sql *sql, const BenchCase *item);

/* Does nothing if the case has a breach of that requirement by that controller already. Returns
 * whether it is the first in the whole campaign. */
bool bench_cases_add_breach(Sql *sql, const CaseBreach *breach);

void bench_cases_add_row(Sql *sql, const BenchRow *row);

/* The texts last until the next call, and are NULL if the evidence says nothing of the row. */
BenchRow bench_cases_row(Sql *sql, uint32_t row);

/* A statement for bench_cases_next_breach, which the caller finalises. With NO_INDEX it gives the
 * breaches of the whole campaign, and otherwise those of a row. Safety comes first. */
sqlite3_stmt *bench_cases_breaches(Sql *sql, uint32_t row);

/* False after the last. The texts last until the next call. */
bool bench_cases_next_breach(Sql *sql, sqlite3_stmt *breaches, CaseBreach *breach);

/* Whether any run has broken a safety requirement. */
bool bench_cases_break_safety(Sql *sql);
