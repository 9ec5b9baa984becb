add_subdirectory(driver)
add_subdirectory(micro EXCLUDE_FROM_ALL)
