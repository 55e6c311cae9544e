railhil_library(analysis evidence Threads::Threads)
add_subdirectory(estimate)
add_subdirectory(dcca)
add_subdirectory(fmea)
