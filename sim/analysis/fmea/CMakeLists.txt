railhil_library(fmea analysis dcca session benchfile)
