railhil_library(requirement condition)

# The built-in requirements are part of the program, which must work without the checkout.
set(files block.yaml crossing.yaml station.yaml)
list(TRANSFORM files PREPEND ${PROJECT_SOURCE_DIR}/scenarios/requirements/)
railhil_embed(requirement ${files})

# Planning a controller's tests spends its time here, which under the sanitizers would be minutes.
set_source_files_properties(evaluator.c rule_check.c PROPERTIES COMPILE_OPTIONS -O2)
