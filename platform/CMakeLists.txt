find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

costshift_layer(platform)
target_include_directories(costshift_platform SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
costshift_off_hot_path(costshift_platform -O1)
target_link_libraries(costshift_platform PRIVATE TBB::tbb fmt::fmt)
