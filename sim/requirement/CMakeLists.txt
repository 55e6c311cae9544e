railhil_library(requirement condition)

# The built-in requirements are part of the program, which must work without the checkout.
set(files block.yaml crossing.yaml station.yaml)
list(TRANSFORM files PREPEND ${PROJECT_SOURCE_DIR}/scenarios/requirements/)
railhil_embed(requirement ${files})
