find_package(cereal REQUIRED)

costshift_layer(checkpoint)
costshift_off_hot_path(costshift_checkpoint -O1)
target_link_libraries(costshift_checkpoint PUBLIC costshift_search PRIVATE fmt::fmt cereal::cereal)
