railhil_library(conform requirement engine)
