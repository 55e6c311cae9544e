find_library(CSV_LIBRARY csv REQUIRED)
railhil_library(benchfile wording bridge ${CSV_LIBRARY})
