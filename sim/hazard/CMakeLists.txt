railhil_library(hazard condition)
