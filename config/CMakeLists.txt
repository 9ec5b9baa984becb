costshift_layer(config)
costshift_off_hot_path(costshift_config -Og)
target_link_libraries(costshift_config PRIVATE costshift_io fmt::fmt nlohmann_json::nlohmann_json)
