/* Evaluates arithmetic, comparison, dots and concatenation. */
#pragma once

#include "sim/csp/lang/value.h"

/* The operator of `expr`, applied to values. */
CspValue csp_apply_unary(CspModel *model, const CspExpr *expr, CspValue operand);
CspValue csp_apply_binary(CspModel *model, const CspExpr *expr, CspValue left, CspValue right);
