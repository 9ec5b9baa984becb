costshift_layer(platform)
target_link_libraries(costshift_platform PRIVATE fmt::fmt)
