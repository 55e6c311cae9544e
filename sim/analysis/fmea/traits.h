/* What some cases of a row show and others do not. A column tells of the worst case, and then of
 * the others wherever they differ in one of these. */
#pragma once

#include "sim/analysis/fmea/effects.h"

typedef enum {
    TRAIT_SPREADS, /* to another signal, barrier or train */
    TRAIT_ACCIDENT,
    TRAIT_WAGONS_LEFT,
    TRAIT_TRAIN_LOST,
    TRAIT_ALARM,
    TRAIT_SAFE_STATE,
    TRAIT_REACTION,
    TRAIT_COUNT
} Trait;

typedef struct {
    ColumnWriter *column;  /* whose text it is added to */
    ColumnWriter *example; /* tells of it in one case */
    const char *with;      /* follows "in 3 of the 38 cases" */
    const char *without;   /* likewise; NULL unless its absence is the bad news */
} TraitSpec;

extern const TraitSpec TRAITS[TRAIT_COUNT];

/* A bit set of Trait. */
uint32_t traits_of(const JudgedCase *seen);
