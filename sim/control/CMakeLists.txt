railhil_library(control session)
