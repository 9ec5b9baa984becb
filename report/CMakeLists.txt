costshift_layer(report)
costshift_off_hot_path(costshift_report -O1)
target_link_libraries(costshift_report PRIVATE costshift_config costshift_graph fmt::fmt)
