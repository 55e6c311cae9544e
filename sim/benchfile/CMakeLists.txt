find_library(CSV_LIBRARY csv REQUIRED)
railhil_library(benchfile wording requirement bridge ${CSV_LIBRARY})
