railhil_library(session evidence)
