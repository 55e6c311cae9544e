railhil_library(conform requirement)
