add_subdirectory(lang)
add_subdirectory(check)
add_subdirectory(study)
add_subdirectory(conform)
