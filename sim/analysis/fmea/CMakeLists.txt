railhil_library(fmea analysis dcca pace benchfile)
