railhil_library(breach benchfile scenario)
