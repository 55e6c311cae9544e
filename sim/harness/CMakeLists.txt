railhil_library(harness session)
