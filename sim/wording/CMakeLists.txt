railhil_library(wording hazard)
