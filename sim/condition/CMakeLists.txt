railhil_library(condition plant input)
