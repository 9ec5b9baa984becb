costshift_layer(platform)
costshift_off_hot_path(costshift_platform -O1)
target_link_libraries(costshift_platform PRIVATE TBB::tbb fmt::fmt)
