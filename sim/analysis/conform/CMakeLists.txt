railhil_library(conform requirement engine csp_conform harness)
