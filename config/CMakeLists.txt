costshift_layer(config)
target_link_libraries(costshift_config PRIVATE costshift_io fmt::fmt nlohmann_json::nlohmann_json)
