/* A study as the evidence of a campaign, from which `report` makes the data and event tables. */
#pragma once

#include "sim/csp/study/study.h"

/* Creates the file, with the sources, the assertions and the inventory. */
bool csp_record_open(Campaign *campaign, const CspStudy *study, const char *path,
                     const char *version, const Signer *signer, const WorkHost *host,
                     Diagnostic *diagnostic);

/* A fault's row, with its new texts in `pool`. */
CampaignRow csp_record_row(const CspStudy *study, uint32_t fault, const CspFinding *finding,
                           StableMemory *pool);
