/* What `refine` prints of one assertion. */
#pragma once

#include "sim/cli/command.h"
#include "sim/csp/check/check.h"

/* "holds", "fails" or "unknown". */
const char *csp_verdict_word(const CspVerdict *verdict);

json_t *csp_verdict_json(const CspModel *model, uint32_t assertion, const CspVerdict *verdict,
                         bool with_hidden);

void csp_verdict_print(const CspModel *model, uint32_t assertion, const CspVerdict *verdict,
                       bool with_hidden);
