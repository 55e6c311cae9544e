railhil_library(base Threads::Threads m)
